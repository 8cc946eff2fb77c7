package dev.millrace.acceptance.security;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.millrace.acceptance.harness.Answer;
import dev.millrace.acceptance.harness.Http;
import dev.millrace.acceptance.harness.TestStore;
import java.io.IOException;
import java.io.InputStream;
import java.net.http.HttpResponse;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;

@org.junit.jupiter.api.Timeout(value = 90, threadMode = org.junit.jupiter.api.Timeout.ThreadMode.SEPARATE_THREAD)
class OpenStreamTest {
    private static InputStream open(Http http, String path) {
        HttpResponse<InputStream> response =
                Http.exchange(http.request(path).build(), HttpResponse.BodyHandlers.ofInputStream());
        assertThat(response.statusCode()).isEqualTo(200);
        return response.body();
    }

    private static String rest(InputStream stream) throws IOException {
        try (stream) {
            return new String(stream.readAllBytes(), UTF_8);
        }
    }

    @Test
    void aRevokedGrantEndsEventStreamsBeforeTheNextChange() throws IOException {
        TestStore store = Secured.store("d");
        String id = Secured.fresh("client");
        Http client = Secured.client(id).with("Accept", "text/event-stream");
        Secured.grant(id, "read", Secured.resource(store, "d"));
        InputStream dataset = open(client, Secured.resource(store, "d") + "/changes");
        InputStream merged = open(client, "/stores/" + store.name() + "/changes");

        Secured.grant(id, "read");
        store.put("d", "{'id':'afterwards'}");
        assertThat(rest(dataset)).contains("event: denied").doesNotContain("afterwards");
        assertThat(rest(merged)).contains("event: reset").doesNotContain("afterwards");
    }

    @Test
    void anExpiredTokenEndsStreamsAndLongPollsWithoutResettingThem() throws IOException {
        TestStore store = Secured.store("d");
        Secured.granted("read:/*").get("/datasets").is(200);
        Http brief = Secured.bearing(Secured.ISSUER.token("grants", "read:/*", "exp", Issuer.in(4)));
        Http events = brief.with("Accept", "text/event-stream");
        InputStream dataset = open(events, Secured.resource(store, "d") + "/changes");
        InputStream merged = open(events, "/stores/" + store.name() + "/changes");

        brief.get(Secured.resource(store, "d") + "/changes?wait=50").refused(401, "expired");
        assertThat(rest(dataset)).contains("event: denied", "expired");
        assertThat(rest(merged)).contains("event: denied", "expired").doesNotContain("event: reset");
    }

    @Test
    void aRevokedGrantBreaksOffAListingThatIsStillBeingSent() throws IOException {
        TestStore store = Secured.store("d");
        // More than the socket buffers hold, so that the hub is still sending when the grant is revoked.
        store.put(
                "d",
                IntStream.range(0, 240)
                        .mapToObj(i -> "{'id':'e" + i + "','props':{'p':'" + "x".repeat(100_000) + "'}}")
                        .toArray(String[]::new));
        String id = Secured.fresh("client");
        Http client = Secured.client(id);
        Secured.grant(id, "read", Secured.resource(store, "d"));
        InputStream listing = open(client, Secured.resource(store, "d") + "/entities");
        InputStream untouched = open(Secured.granted("read:/*"), Secured.resource(store, "d") + "/entities");

        Secured.grant(id, "read");
        assertThatThrownBy(() -> rest(listing)).isInstanceOf(IOException.class);
        assertThat(Answer.JSON.readTree(rest(untouched))).hasSize(241);
        store.wod().delete("").is(200);
    }
}
