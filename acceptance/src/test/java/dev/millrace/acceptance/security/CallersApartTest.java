package dev.millrace.acceptance.security;

import static org.assertj.core.api.Assertions.assertThat;

import dev.millrace.acceptance.harness.JarProcess;
import dev.millrace.acceptance.harness.TestHttpClient;
import dev.millrace.acceptance.harness.TestResponse;
import dev.millrace.acceptance.harness.TestStore;
import dev.millrace.acceptance.harness.Wait;
import java.io.IOException;
import java.net.http.HttpResponse;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;

/** One caller cannot change another's records, use up its quota, or forge a line of the log. */
@Tag("security")
class CallersApartTest {
    private final TestStore store = SecuredHub.store("a", "b");
    private final String wod = "/stores/" + store.name();
    private final String first = SecuredHub.fresh("first");
    private final String second = SecuredHub.fresh("second");

    private TestHttpClient writing(String id, String dataset) {
        TestHttpClient client = SecuredHub.client(id);
        SecuredHub.grant(id, "write", SecuredHub.resource(store, dataset));
        return client;
    }

    private TestHttpClient reading(String id, String dataset) {
        TestHttpClient client = SecuredHub.client(id);
        SecuredHub.grant(id, "read", SecuredHub.resource(store, dataset));
        return client;
    }

    @Test
    void aSubscribersPositionBelongsToItsClient() {
        reading(first, "a").get(wod + "/changes?subscriber=payroll").is(200);
        store.put("a", "{'id':'x'}", "{'id':'y'}");
        reading(second, "b").get(wod + "/changes?subscriber=payroll&start=now").is(200);

        assertThat(store.wod().get("/subscribers").json())
                .extracting(one -> one.get("name").asString() + " "
                        + one.get("client").asString() + " " + one.get("changesBehind"))
                .containsExactly("payroll " + first + " 2", "payroll " + second + " 0");
    }

    @Test
    void aTransactionsIdBelongsToItsClient() {
        TestHttpClient one = writing(first, "a");
        TestHttpClient other = writing(second, "a");
        String transaction = "{'id':'nightly','operations':[{'dataset':'a','body':[{'@id':'urn:NAME'}]}]}";
        one.post(wod + "/transactions", transaction.replace("NAME", "one")).is(201);
        other.post(wod + "/transactions", transaction.replace("NAME", "other")).is(201);
        TestResponse retried = other.post(wod + "/transactions", transaction.replace("NAME", "other"));

        assertThat(retried.is(201).json().get("changed").asInt()).isOne();
        assertThat(store.changes("a", "").ids()).containsExactly("urn:one", "urn:other");
        assertThat(store.wod()
                        .get("/transactions/nightly")
                        .is(200)
                        .json()
                        .get("id")
                        .asString())
                .isEqualTo("nightly");
        assertThat(store.wod().get("/transactions").json())
                .extracting(outcome -> outcome.get("id").asString())
                .containsExactly("nightly", "nightly");
    }

    @Test
    void aQuotaRefusesOnlyItsClient() throws IOException {
        TestHttpClient limited = reading(first, "a");
        String quota = "/security/clients/" + first + "/quota";
        String feed = SecuredHub.resource(store, "a") + "/changes";
        SecuredHub.ADMIN.send("PUT", quota, "{\"stream\":1}").refused(400, "'stream'");
        SecuredHub.ADMIN.send("PUT", quota, "{\"streams\":1}").is(200);
        var events = limited.with("Accept", "text/event-stream").request(feed).build();
        try (var unused = TestHttpClient.exchange(events, HttpResponse.BodyHandlers.ofInputStream())
                .body()) {
            limited.get(feed + "?wait=60").refused(429, "1 open streams");
            limited.get(feed).is(200);
        }

        SecuredHub.ADMIN.send("PUT", quota, "{\"bytesPerSecond\":1}").is(200);
        limited.get(feed).is(200);
        assertThat(Integer.parseInt(
                        limited.get(feed).refused(429, "1 bytes per second").header("Retry-After")))
                .isGreaterThan(1);
        reading(second, "a").get(feed).is(200);
        assertThat(SecuredHub.ADMIN.get("/actuator/prometheus").text())
                .contains("millrace_quota_refused_total{client=\"" + first + "\",quota=\"streams\"} 1.0");

        try (JarProcess command = new JarProcess(
                "256m",
                Map.of("MILLRACE_CLIENT_SECRET", SecuredHub.SECRET),
                List.of(
                        "quotas",
                        first,
                        "--reset",
                        "--requests-per-second",
                        "1000",
                        "--url",
                        SecuredHub.ADMIN.base()))) {
            assertThat(command.awaitExit()).as(command.output()).isZero();
        }
        assertThat(SecuredHub.ADMIN
                        .get("/security/quotas")
                        .json()
                        .get("clients")
                        .get(first))
                .isEqualTo(TestResponse.tree("{'requestsPerSecond':1000}"));
        limited.get(feed).is(200);
    }

    @Test
    void aLibrarysWarningStaysOneLineOfJson() {
        String container = "/ldp/" + store.name() + "/a/";
        String badTag = "{\"@id\":\"\",\"urn:p\":{\"@value\":\"x\",\"@language\":\"en\\nFORGED\\u2028FORGED\"}}";
        // The JSON-LD processor warns of a term that is defined as an unknown keyword.
        String oddTerm = "{\"@context\":{\"t\":{\"@id\":\"@FORGED\"}},\"@id\":\"\",\"urn:p\":1}";
        var admin = SecuredHub.ADMIN.with("Content-Type", "application/ld+json");
        admin.send("POST", container, badTag).is(400);
        admin.send("POST", container, oddTerm).is(201);

        Wait.untilAsserted(() -> assertThat(SecuredHub.HUB.jar().output()).containsIgnoringCase("FORGED"));
        assertThat(SecuredHub.HUB.jar().output().split("\\R"))
                .filteredOn(line -> line.toUpperCase(Locale.ROOT).contains("FORGED"))
                .allSatisfy(line -> assertThat(
                                TestResponse.JSON.readTree(line).get("level").asString())
                        .isEqualTo("WARN"));
    }
}
