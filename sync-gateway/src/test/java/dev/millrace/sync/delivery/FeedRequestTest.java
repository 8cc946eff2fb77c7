package dev.millrace.sync.delivery;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.millrace.schemas.problem.Limits;
import dev.millrace.schemas.problem.Problem;
import dev.millrace.sync.feed.FeedStart;
import dev.millrace.web.http.Reply;
import dev.millrace.web.http.RequestContext;
import dev.millrace.web.http.RequestState;
import java.net.URI;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.springframework.http.HttpMethod;
import org.springframework.mock.http.server.reactive.MockServerHttpRequest;
import org.springframework.mock.web.server.MockServerWebExchange;

class FeedRequestTest {

    @Test
    void eachProtocolReadsEverySpellingOfTheTokenAndThePageSize() {
        for (String query :
                List.of("since=u&limit=2", "from=u&take=2", "nextdata=u&token=u&take=2", "Token=u&LIMIT=2")) {
            for (FeedRequest request : List.of(uda(query), wod(query))) {
                assertThat(request.start().token()).as(query).isEqualTo("u");
                assertThat(request.limit()).as(query).isEqualTo(2);
            }
        }
        assertThatThrownBy(() -> uda("since=u&nextdata=w")).hasMessageContaining("takes one value");
    }

    @Test
    void emptyValuesMeanTheWholeFeed() {
        FeedRequest request = uda("since=&limit=&start=", "Last-Event-ID", "");
        assertThat(request.start()).isEqualTo(FeedStart.at(null));
        assertThat(request.limit()).isEqualTo(Long.MAX_VALUE);
        assertThat(request.longPollTimeout()).isZero();
    }

    @Test
    void theLastEventIdOverridesTheTokenInTheUrl() {
        assertThat(uda("since=old", "Last-Event-ID", "new").start().token()).isEqualTo("new");
    }

    @Test
    void aFeedStartsNowOrAtATime() {
        assertThat(uda("start=now").start().time()).isEqualTo(FeedStart.NOW);
        assertThat(uda("start=2026-01-31T13:00:00+01:00").start().time()).isEqualTo("2026-01-31T12:00:00Z");
        assertThatThrownBy(() -> uda("start=yesterday"))
                .isInstanceOf(Problem.class)
                .hasMessageContaining("start");
    }

    @Test
    void aLongPollWaitsAtMostFiveMinutes() {
        assertThat(uda("wait=300").longPollTimeout()).hasMinutes(5);
        assertThatThrownBy(uda("wait=301")::longPollTimeout).hasMessageContaining("from 0 to 300");
        assertThatThrownBy(uda("wait=-1")::longPollTimeout).hasMessageContaining("from 0 to 300");
    }

    @ParameterizedTest
    @CsvSource(
            delimiter = '|',
            value = {
                "gzip|true",
                "br, GZIP|true",
                "gzip;q=0.5, br|true",
                "gzip;q=0|false",
                "gzip; q=0.00|false",
                "notgzip|false"
            })
    void gzipIsUsedOnlyIfItIsAcceptable(String acceptEncoding, boolean gzip) {
        assertThat(uda("", "Accept-Encoding", acceptEncoding).gzip()).isEqualTo(gzip);
    }

    @Test
    void onlyTheUniversalDataApiOffersJsonLd() {
        assertThat(uda("", "Accept", Reply.JSON_LD).type()).isEqualTo(Reply.JSON_LD);
        assertThat(wod("", "Accept", Reply.JSON_LD).type()).isEqualTo(Reply.JSON);
    }

    @ParameterizedTest
    @CsvSource({"application/json, false", "application/x-ndjson, true", "text/event-stream, true"})
    void formatsWithoutAContextUseFullUris(String accept, boolean expanded) {
        assertThat(wod("", "Accept", accept).expanded()).isEqualTo(expanded);
    }

    private static FeedRequest uda(String query, String... header) {
        return new FeedRequest(call(query, header), false);
    }

    private static FeedRequest wod(String query, String... header) {
        return new FeedRequest(call(query, header), true);
    }

    /** Parsing needs no body, catalogue or watermarks. */
    private static RequestContext call(String query, String... header) {
        var request = MockServerHttpRequest.method(HttpMethod.GET, URI.create("/changes?" + query));
        if (header.length > 0) {
            request.header(header[0], header[1]);
        }
        return new RequestContext(
                RequestState.of(MockServerWebExchange.from(request)), null, Map.of(), null, null, null, Limits.DEFAULT);
    }
}
