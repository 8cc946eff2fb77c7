package dev.millrace.client;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.millrace.schemas.json.Json;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.extension.RegisterExtension;

@Timeout(60)
class HubTransportTest {
    @RegisterExtension
    final StubHub hub = new StubHub();

    private static Json send(MillraceClient client, String method) {
        return client.request(method, "/x").send().json();
    }

    private List<String> authorizations() {
        return hub.requests.stream()
                .filter(request -> request.target().equals("/x"))
                .map(request -> request.header("Authorization"))
                .toList();
    }

    @Test
    void aReadIsRetriedWithBackoffUntilItSucceeds() {
        hub.respond(503, "{}").respond(502, "{}").respond(200, "7");

        assertThat(send(hub.client(), "GET")).isEqualTo(Json.of(7));
        assertThat(hub.backoffs).containsExactly(1, 2);
    }

    @Test
    void theSixthFailureIsThrownWithTheHubsMessage() {
        IntStream.rangeClosed(1, 7).forEach(i -> hub.respond(503, "{'detail':'busy " + i + "'}"));

        assertThatThrownBy(() -> send(hub.client(), "GET"))
                .isInstanceOf(HubException.class)
                .hasMessage("busy 6");
    }

    @Test
    void aWriteIsRetriedOnlyIfItIsKnownNotToBeStored() {
        hub.respond(429, "{}").respond(503, "{'detail':'unknown outcome'}").respond(200, "{}");

        assertThatThrownBy(() -> send(hub.client(), "POST")).hasMessage("unknown outcome");
        assertThat(hub.requests).hasSize(2);
    }

    @Test
    void aPermanentErrorIsNotRetriedAndNeedNotBeJson() {
        hub.respond(403, "<html>");

        assertThatThrownBy(() -> send(hub.client(), "GET")).hasMessage("/x answered with the status 403");
        assertThat(hub.requests).hasSize(1);
    }

    @Test
    void aTruncatedBodyIsATemporaryFailure() {
        hub.respondTruncated("[1]");

        assertThatThrownBy(() -> send(hub.client(), "POST"))
                .isInstanceOfSatisfying(
                        HubException.class,
                        failure -> assertThat(failure.status()).isZero());
    }

    @Test
    void aTokenIsReusedUntilShortlyBeforeItExpires() {
        hub.respond(200, "{'access_token':'a','expires_in':100}")
                .respond(200, "1")
                .respond(200, "1");
        hub.respond(200, "{'access_token':'b'}").respond(200, "1");
        MillraceClient client = hub.client(Credentials.client("me", "s&cret"));

        send(client, "GET");
        hub.advance(Duration.ofSeconds(69));
        send(client, "GET");
        hub.advance(Duration.ofSeconds(2));
        send(client, "GET");

        assertThat(authorizations()).containsExactly("Bearer a", "Bearer a", "Bearer b");
        assertThat(hub.requests.get(0).body())
                .isEqualTo("grant_type=client_credentials&client_id=me&client_secret=s%26cret");
    }

    @Test
    void aRejectedTokenIsRenewedOnce() {
        hub.respond(200, "{'access_token':'a'}").respond(401, "{}");
        hub.respond(200, "{'access_token':'b'}").respond(401, "{'detail':'revoked'}");

        assertThatThrownBy(() -> send(hub.client(Credentials.client("me", "s")), "POST"))
                .hasMessage("revoked");
        assertThat(authorizations()).containsExactly("Bearer a", "Bearer b");
    }

    @Test
    void aTokenSupplierIsCalledForEachAttempt() {
        AtomicInteger calls = new AtomicInteger();
        hub.respond(503, "{}").respond(200, "1");

        send(hub.client(Credentials.bearer(() -> "t" + calls.incrementAndGet())), "GET");

        assertThat(authorizations()).containsExactly("Bearer t1", "Bearer t2");
    }
}
