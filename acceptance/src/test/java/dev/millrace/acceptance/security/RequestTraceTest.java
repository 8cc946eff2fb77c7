package dev.millrace.acceptance.security;

import static org.assertj.core.api.Assertions.assertThat;

import dev.millrace.acceptance.harness.TestHttpClient;
import dev.millrace.acceptance.harness.TestHub;
import dev.millrace.acceptance.harness.TestResponse;
import dev.millrace.acceptance.harness.Wait;
import java.util.List;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import tools.jackson.databind.JsonNode;

@Tag("security")
class RequestTraceTest {
    private static final String TRACE = "00-" + "a1".repeat(16) + "-" + "b2".repeat(8) + "-01";

    private static TestHub node(String roles) {
        return new TestHub(
                        "--kafka",
                        TestHub.shared().kafka(),
                        "--topic-prefix=trace.",
                        "--partitions=1",
                        "--roles=" + roles,
                        "--log-requests",
                        "--log-format=json")
                .start();
    }

    @Test
    void theRequestIdAndTheTraceFollowCallsToOtherNodes() {
        TestHub owner = node("ingest,processor");
        TestHub gateway = node("query");
        try {
            gateway.http().post("/datasets/d", "").is(200);
            TestHttpClient traced = gateway.http().with("traceparent", TRACE);

            traced.with("X-Request-ID", "write-1")
                    .post("/datasets/d/entities", "[{'id':'urn:x:a'}]")
                    .is(200);
            traced.with("X-Request-ID", "read-1").get("/query?subject=urn:x:a").is(200);

            for (String id : List.of("write-1", "read-1")) {
                Wait.untilAsserted(() -> assertThat(owner.jar()
                                .output()
                                .lines()
                                .filter(line -> line.startsWith("{"))
                                .map(TestResponse.JSON::readTree))
                        .filteredOn(line -> line.path("requestId").asString("").equals(id))
                        .isNotEmpty()
                        .allSatisfy(RequestTraceTest::assertTracedInternalCall));
            }
        } finally {
            gateway.stop();
            owner.stop();
        }
    }

    private static void assertTracedInternalCall(JsonNode line) {
        assertThat(line.path("path").asString()).startsWith("/internal/");
        assertThat(line.path("traceparent").asString()).isEqualTo(TRACE);
    }
}
