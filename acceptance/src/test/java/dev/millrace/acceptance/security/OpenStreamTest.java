package dev.millrace.acceptance.security;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.millrace.acceptance.harness.TestHttpClient;
import dev.millrace.acceptance.harness.TestResponse;
import dev.millrace.acceptance.harness.TestStore;
import java.io.IOException;
import java.io.InputStream;
import java.net.http.HttpResponse;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;

@org.junit.jupiter.api.Timeout(value = 90, threadMode = org.junit.jupiter.api.Timeout.ThreadMode.SEPARATE_THREAD)
@Tag("security")
class OpenStreamTest {
    private static InputStream open(TestHttpClient http, String path) {
        HttpResponse<InputStream> response =
                TestHttpClient.exchange(http.request(path).build(), HttpResponse.BodyHandlers.ofInputStream());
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
        TestStore store = SecuredHub.store("d");
        String id = SecuredHub.fresh("client");
        TestHttpClient client = SecuredHub.client(id).with("Accept", "text/event-stream");
        SecuredHub.grant(id, "read", SecuredHub.resource(store, "d"));
        InputStream dataset = open(client, SecuredHub.resource(store, "d") + "/changes");
        InputStream merged = open(client, "/stores/" + store.name() + "/changes");

        SecuredHub.grant(id, "read");
        store.put("d", "{'id':'afterwards'}");
        assertThat(rest(dataset)).contains("event: denied").doesNotContain("afterwards");
        assertThat(rest(merged)).contains("event: reset").doesNotContain("afterwards");
    }

    @Test
    void anExpiredTokenEndsStreamsAndLongPollsWithoutResettingThem() throws IOException {
        TestStore store = SecuredHub.store("d");
        SecuredHub.granted("read:/*").get("/datasets").is(200);
        TestHttpClient brief =
                SecuredHub.bearing(SecuredHub.ISSUER.token("grants", "read:/*", "exp", MockOidcIssuer.in(4)));
        TestHttpClient events = brief.with("Accept", "text/event-stream");
        InputStream dataset = open(events, SecuredHub.resource(store, "d") + "/changes");
        InputStream merged = open(events, "/stores/" + store.name() + "/changes");

        brief.get(SecuredHub.resource(store, "d") + "/changes?wait=50").refused(401, "expired");
        assertThat(rest(dataset)).contains("event: denied", "expired");
        assertThat(rest(merged)).contains("event: denied", "expired").doesNotContain("event: reset");
    }

    @Test
    void aRevokedGrantBreaksOffAListingThatIsStillBeingSent() throws IOException {
        TestStore store = SecuredHub.store("d");
        // More than the socket buffers hold, so that the hub is still sending when the grant is revoked.
        store.put(
                "d",
                IntStream.range(0, 240)
                        .mapToObj(i -> "{'id':'e" + i + "','props':{'p':'" + "x".repeat(100_000) + "'}}")
                        .toArray(String[]::new));
        String id = SecuredHub.fresh("client");
        TestHttpClient client = SecuredHub.client(id);
        SecuredHub.grant(id, "read", SecuredHub.resource(store, "d"));
        InputStream listing = open(client, SecuredHub.resource(store, "d") + "/entities");
        InputStream untouched = open(SecuredHub.granted("read:/*"), SecuredHub.resource(store, "d") + "/entities");

        SecuredHub.grant(id, "read");
        assertThatThrownBy(() -> rest(listing)).isInstanceOf(IOException.class);
        assertThat(TestResponse.JSON.readTree(rest(untouched))).hasSize(241);
        store.wod().delete("").is(200);
    }
}
