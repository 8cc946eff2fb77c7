package dev.millrace.acceptance.security;

import static dev.millrace.acceptance.security.SecuredHub.ADMIN;
import static dev.millrace.acceptance.security.SecuredHub.ANONYMOUS;
import static org.assertj.core.api.Assertions.assertThat;

import dev.millrace.acceptance.harness.TestHttpClient;
import dev.millrace.acceptance.harness.TestResponse;
import dev.millrace.acceptance.harness.TestStore;
import dev.millrace.acceptance.harness.Wait;
import java.util.List;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;

@Tag("security")
class MonitoringTest {
    /** The value of one series, or 0 if it does not exist yet. */
    private static double metric(String series) {
        return ADMIN.get("/actuator/prometheus")
                .is(200)
                .text()
                .lines()
                .filter(line -> line.startsWith(series + " "))
                .mapToDouble(line -> Double.parseDouble(line.substring(series.length())))
                .sum();
    }

    @Test
    void probesNeedNoToken() {
        for (String path : List.of("/actuator/health", "/actuator/health/liveness", "/actuator/health/readiness")) {
            assertThat(ANONYMOUS.get(path).is(200).json()).isEqualTo(TestResponse.tree("{'status':'UP'}"));
        }
    }

    @Test
    void metricsCountRequestsByRouteAndEntitiesByOutcome() {
        TestStore store = SecuredHub.store("d");
        String labels = "{method=\"POST\",status=\"200\",uri=\"/uda/{store}/datasets/{dataset}/entities\"";
        List<String> series = List.of(
                "http_server_requests_seconds_count" + labels + "}",
                "http_server_requests_seconds_bucket" + labels + ",le=\"+Inf\"}",
                "millrace_entities_written_total{outcome=\"changed\"}",
                "millrace_entities_written_total{outcome=\"unchanged\"}");
        List<Double> before = series.stream().map(MonitoringTest::metric).toList();
        store.put("d", "{'id':'a'}", "{'id':'b'}", "{'id':'c'}");
        store.put("d", "{'id':'a'}");
        assertThat(IntStream.range(0, 4).mapToObj(i -> metric(series.get(i)) - before.get(i)))
                .containsExactly(2.0, 2.0, 3.0, 1.0);
    }

    @Test
    void metricsShowTheLagOfViewsAndSubscribers() {
        TestStore store = SecuredHub.store("d");
        store.changes("d", "&subscriber=slow").is(200);
        store.put("d", "{'id':'a'}");
        Wait.untilAsserted(() -> assertThat(ADMIN.get("/actuator/prometheus").text())
                .contains(
                        "millrace_view_lag_offsets{partition=\"1\",view=\"subjects\"} 0.0",
                        "millrace_view_rebuild_progress{partition=\"0\",view=\"identities\"} 1.0",
                        "millrace_writer_rebuild_remaining_offsets{partition=\"0\"} 0.0",
                        "millrace_ready 1.0",
                        "jvm_memory_used_bytes")
                .containsPattern("millrace_subscriber_lag_changes\\{.*slow.*} 1.0"));
    }

    @Test
    void aRequestsIdIsKeptOrMadeAndIsInItsLineOfTheJsonLog() {
        String id = SecuredHub.fresh("trace-");
        assertThat(ADMIN.with("X-Request-ID", id)
                        .get("/datasets/absent")
                        .is(404)
                        .header("X-Request-ID"))
                .isEqualTo(id);
        assertThat(ANONYMOUS
                        .with("X-Request-ID", "not \"plain\"")
                        .get("/nowhere")
                        .header("X-Request-ID"))
                .matches("[0-9a-f]{16}");

        assertThat(SecuredHub.HUB
                        .jar()
                        .output()
                        .lines()
                        .filter(line -> !line.startsWith("WARNING:"))
                        .map(TestResponse.JSON::readTree))
                .filteredOn(line -> line.path("requestId").asString("").equals(id))
                .singleElement()
                .satisfies(line -> assertThat(Stream.of("caller", "path", "status")
                                .map(name -> line.path(name).asString()))
                        .containsExactly("admin", "/datasets/absent", "404"));
    }

    @Test
    void onlyTheListedOriginMayReadAnswers() {
        TestHttpClient asking = ANONYMOUS.with(
                "Access-Control-Request-Method", "POST", "Access-Control-Request-Headers", "authorization");
        TestResponse preflight = asking.with("Origin", SecuredHub.ORIGIN)
                .send("OPTIONS", "/query", "")
                .is(204);
        assertThat(preflight.header("Access-Control-Allow-Origin")).isEqualTo(SecuredHub.ORIGIN);
        assertThat(preflight.header("Access-Control-Allow-Methods")).contains("POST");
        assertThat(preflight.header("Access-Control-Allow-Headers")).isEqualTo("authorization");
        assertThat(ANONYMOUS
                        .with("Origin", SecuredHub.ORIGIN)
                        .get("/datasets")
                        .is(401)
                        .header("Access-Control-Expose-Headers"))
                .contains("WWW-Authenticate", "X-Request-ID");

        asking.with("Origin", "https://other.example.org")
                .send("OPTIONS", "/query", "")
                .refused(403, "--cors-origin");
        assertThat(ADMIN.with("Origin", "https://other.example.org")
                        .get("/datasets")
                        .header("Access-Control-Allow-Origin"))
                .isNull();
    }

    @Test
    void springSecurityAddsNoHeadersAndTouchesNoCookies() {
        TestResponse refused = ANONYMOUS
                .with("Cookie", "SESSION=another-application")
                .get("/datasets")
                .is(401);
        assertThat(refused.header("Set-Cookie")).isNull();
        assertThat(ADMIN.get("/datasets").is(200).header("Cache-Control")).isNull();
    }
}
