package dev.millrace.client;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.api.io.TempDir;

@Timeout(60)
class FeedSubscriberTest {
    @RegisterExtension
    final StubHub hub = new StubHub();

    private final TokenStore tokens = TokenStore.memory(null);
    private final List<FeedPage> pages = new ArrayList<>();

    private static String page(String token, String... ids) {
        return Stream.of(ids)
                .map(id -> "{'id':'urn:" + id + "'},")
                .collect(Collectors.joining(
                        "", "[{'id':'@context'},", "{'id':'@continuation','token':'" + token + "'}]"));
    }

    private FeedSubscriber subscriber() {
        return hub.client().dataset("d").subscriber(tokens);
    }

    @Test
    void catchUpFollowsTokensUntilAnEmptyPage() {
        hub.respond(200, page("t1", "a", "b")).respond(200, page("t2"));

        subscriber().startNow().catchUp(pages::add);

        assertThat(pages)
                .flatExtracting(FeedPage::changes)
                .extracting(change -> change.entity().id())
                .containsExactly("urn:a", "urn:b");
        assertThat(tokens.load()).isEqualTo("t2");
        assertThat(hub.requests.get(0).target()).contains("start=now").doesNotContain("since");
        assertThat(hub.requests.get(1).target()).contains("since=t1").doesNotContain("start");
    }

    @Test
    void theTokenIsNotSavedIfTheHandlerThrows() {
        hub.respond(200, page("t1", "a"));

        assertThatThrownBy(() -> subscriber().catchUp(page -> {
                    throw new IllegalStateException("handler");
                }))
                .hasMessage("handler");
        assertThat(tokens.load()).isNull();
    }

    @Test
    void anEmptyPageIsDeliveredIfItIsAReset() {
        hub.respond(200, page("t1"), "universal-data-api-fullsync", "true");

        subscriber().catchUp(pages::add);

        assertThat(pages).containsExactly(new FeedPage(List.of(), true, "t1"));
    }

    @Test
    void followWaitsForADeletedDatasetAndSavesItsTokenWhenClosed() {
        hub.respond(200, page("t1")).respond(404, "{}").respond(200, page("t2", "a"));
        List<HubException> retried = new ArrayList<>();
        FeedSubscriber subscriber = subscriber().onRetry(retried::add);

        subscriber.follow(page -> subscriber.close());

        assertThat(retried).extracting(HubException::status).containsExactly(404);
        assertThat(hub.backoffs).containsExactly(1);
        assertThat(hub.requests.get(2).target()).contains("since=t1", "wait=25");
        assertThat(tokens.load()).isEqualTo("t2");
    }

    @Test
    void followFailsOnADatasetThatNeverExisted() {
        hub.respond(404, "{'detail':'no such dataset'}");

        assertThatThrownBy(() -> subscriber().follow(pages::add)).hasMessage("no such dataset");
    }

    @Test
    void aTokenFileIsReadBackAndOtherContentIsRefused(@TempDir Path directory) throws IOException {
        Path file = directory.resolve("token");
        assertThat(TokenStore.file(file).load()).isNull();

        TokenStore.file(file).save("abc234");
        assertThat(TokenStore.file(file).load()).isEqualTo("abc234");

        Files.writeString(file, "id,name");
        assertThatThrownBy(TokenStore.file(file)::load).hasMessageContaining("other than a feed's token");
    }
}
