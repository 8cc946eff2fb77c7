package dev.millrace.query.routes;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.millrace.platform.memory.MemoryBudget;
import dev.millrace.platform.memory.MemoryLease;
import dev.millrace.platform.runtime.SpoolFactory;
import dev.millrace.platform.views.SubjectShard;
import dev.millrace.schemas.json.Json;
import dev.millrace.schemas.problem.Problem;
import dev.millrace.schemas.wire.Rendering;
import dev.millrace.web.http.Reply;
import dev.millrace.web.http.RequestExecutor;
import dev.millrace.web.http.RequestState;
import dev.millrace.web.http.StreamedBody;
import dev.millrace.web.http.WodPaging;
import java.nio.file.Path;
import java.util.List;
import java.util.Objects;
import java.util.Optional;
import java.util.TreeSet;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import org.springframework.mock.http.server.reactive.MockServerHttpRequest;
import org.springframework.mock.web.server.MockServerWebExchange;

class PagedResponseTest {
    @TempDir
    private Path spools;

    private final TreeSet<String> ids = new TreeSet<>(List.of("a", "b", "c", "d", "e", "f"));

    @Test
    void aUdaPageAlwaysEndsWithAContinuation() {
        assertThat(elements(response(Rendering.Format.UDA, 0).uda("a", 2))).containsExactly("b", "c", "after:c");
        assertThat(elements(response(Rendering.Format.UDA, 0).uda("f", 2))).containsExactly("after:f");
    }

    @Test
    void aWodPageHasTheNextHeaderOnlyIfMoreFollows() {
        assertThat(next(response(Rendering.Format.WOD, 0).wod("c", 2, false))).isEqualTo("after:e");
        assertThat(next(response(Rendering.Format.WOD, 0).wod("d", 2, false))).isNull();
    }

    @Test
    void aWodPageHasAContinuationOnlyOnRequest() {
        assertThat(elements(response(Rendering.Format.WOD, 0).wod("d", Long.MAX_VALUE, false)))
                .containsExactly("e", "f");
        assertThat(elements(response(Rendering.Format.WOD, 0).wod("d", 1, true)))
                .containsExactly("e", "after:e");
    }

    @Test
    void aPageTooLargeToBufferEndsWhereItsHeaderSaysDespiteConcurrentWrites() {
        Reply reply = response(Rendering.Format.WOD, 600_000).wod(SubjectShard.BEFORE_FIRST_ID, 4, true);
        ids.add("cc");
        ids.remove("d");

        assertThat(next(reply)).isEqualTo("after:d");
        assertThat(elements(reply)).containsExactly("a", "b", "c", "cc", "after:d");
    }

    @Test
    void aResponseOfSeveralStepsHasEachItemOnce() {
        assertThat(elements(
                        response(Rendering.Format.UDA, 2_500_000).uda(SubjectShard.BEFORE_FIRST_ID, Long.MAX_VALUE)))
                .containsExactly("a", "b", "c", "d", "e", "f", "after:f");
    }

    @Test
    void numericPositionsSortAsTextAndSurviveAToken() {
        assertThat(Stream.of(0L, 9L, 10L, Long.MAX_VALUE).map(QueryPositions::ofNumber))
                .isSorted();
        assertThat(QueryPositions.toNumber(QueryPositions.decode(QueryPositions.encode(QueryPositions.ofNumber(42)))))
                .isEqualTo(42);
        assertThat(QueryPositions.toNumber(QueryPositions.decode(null))).isZero();
    }

    @ParameterizedTest
    @ValueSource(strings = {"urn:a", "-1", "+1", "99999999999999999999"})
    void anotherKindOfPositionIsRefusedAsANumber(String position) {
        assertThatThrownBy(() -> QueryPositions.toNumber(position))
                .isInstanceOf(Problem.class)
                .hasMessageContaining("another kind of query");
    }

    private PagedResponse<String> response(Rendering.Format format, int padding) {
        return new PagedResponse<>(
                Rendering.expanded(format),
                after -> Stream.iterate(ids.higher(after), Objects::nonNull, ids::higher)
                        .iterator(),
                id -> id,
                (id, element) -> element.get().value(Json.object("item", id, "padding", "x".repeat(padding))),
                position -> "after:" + position);
    }

    private static @Nullable String next(Reply reply) {
        return reply.toServerResponse().headers().getFirst(WodPaging.NEXT_HEADER);
    }

    /** The items and the continuation token, without the context. */
    private List<String> elements(Reply reply) {
        return Pattern.compile("\"(?:item\":\"([a-z]+)|(after:[a-z]*))\"")
                .matcher(text(reply))
                .results()
                .map(match -> match.group(match.group(1) != null ? 1 : 2))
                .toList();
    }

    private String text(Reply made) {
        RequestExecutor executor = new RequestExecutor(
                MemoryBudget.ofProcess(),
                new SpoolFactory(spools, 1 << 20),
                RequestState.of(MockServerWebExchange.from(MockServerHttpRequest.get("/"))),
                MemoryLease.LeaseKind.REQUEST,
                "test");
        Reply reply =
                executor.submit(Runnable::run, () -> executor.prepare(made)).join();
        StreamedBody body = reply.body();
        if (body == null) {
            return new String(reply.content(), UTF_8);
        }
        StringBuilder text = new StringBuilder();
        for (Optional<byte[]> piece = body.next().join();
                piece.isPresent();
                piece = body.next().join()) {
            text.append(new String(piece.get(), UTF_8));
        }
        return text.toString();
    }
}
