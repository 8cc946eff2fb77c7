package dev.millrace.acceptance.views;

import static dev.millrace.acceptance.harness.TestStore.EX;
import static dev.millrace.acceptance.harness.TestStore.names;
import static org.assertj.core.api.Assertions.assertThat;

import dev.millrace.acceptance.cluster.FaultsProfile;
import dev.millrace.acceptance.harness.JarProcess;
import dev.millrace.acceptance.harness.TestHub;
import dev.millrace.acceptance.harness.TestResponse;
import dev.millrace.acceptance.harness.TestStore;
import dev.millrace.acceptance.harness.Wait;
import java.util.concurrent.atomic.AtomicReference;
import java.util.function.IntFunction;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;

/** No entity that a hub accepts may make the views exhaust a 1 GiB heap. */
@FaultsProfile
@Tag("views")
class LargeRecordsTest {
    private static final String LONG = "a".repeat(8_000);
    private static final String MEDIUM = "b".repeat(200);

    @Test
    void aHubThatTheEarlierReleaseFilledWithWideEntitiesStartsAndAnswers() {
        try (TestHub hub = new TestHub("--no-fsync").use(JarProcess.earlier()).start()) {
            TestStore store = hub.store("d");
            store.put("d", referring("small", "to", "t", 3), referring(MEDIUM + "-indexed", "to", "t", 2_000));
            assertThat(referrers(store, "t1")).hasSize(2);
            hub.stop();
            // Without the views it has enough memory to store both.
            hub.environment("MILLRACE_ROLES", "ingest").start();
            store.put("d", referring(LONG, "to", "t", 50_000), referring(MEDIUM, "to", "t", 500_000));
            hub.stop();

            hub.environment("MILLRACE_ROLES", "ingest,processor,query,sync")
                    .use(JarProcess.PATH)
                    .start();
            assertThat(referrers(store, "t1")).containsExactly(LONG, MEDIUM, MEDIUM + "-indexed", "small");
            assertThat(referrers(store, "t49999")).containsExactly(LONG, MEDIUM);
            store.put("d", referring(MEDIUM, "to", "u", 500_000), referring(MEDIUM + "-indexed", "to", "u", 2_000));
            assertThat(referrers(store, "t1")).containsExactly(LONG, "small");
            assertThat(referrers(store, "u1")).containsExactly(MEDIUM, MEDIUM + "-indexed");
            assertThat(hub.jar().output()).doesNotContain("OutOfMemoryError", "ViewSupervisor:", "UnindexedReporter:");
        }
    }

    @Test
    void manyLinksMuchTextAndHugeAnnotationsAreTaken() {
        try (TestHub hub = new TestHub("--no-fsync").start()) {
            TestStore store = hub.store("d");
            store.put("d", referring(LONG, "wod:sameas", "t", 400_000));
            store.put("d", referring(LONG, "wod:sameas", "t", 399_000));
            for (String prefix : new String[] {"s", "t"}) {
                store.put("d", "{'id':'text','props':{'wod:title':'" + words(prefix) + "'}}");
            }
            assertThat(referrers(store, "t398999")).containsExactly(LONG);
            assertThat(referrers(store, "t399000")).isEmpty();
            query(store, "sameas=both&subject=" + EX + "t399000").is(404);
            query(store, "sameas=both&subject=" + EX + "t7").refused(400, "max-cluster-members");
            assertThat(names(query(store, "text=t1799999"))).containsExactly("text");
            assertThat(names(query(store, "text=s1799999"))).isEmpty();

            hub.http().with("Slug", "box").post("/w3c/", "{}").is(201);
            hub.http()
                    .with("Slug", "huge")
                    .post(
                            "/w3c/box/",
                            "{'@context':'http://www.w3.org/ns/anno.jsonld','type':'Annotation','target':'urn:page','bodyValue':'"
                                    + words("w") + "'}")
                    .is(201);
            Wait.untilAsserted(
                    () -> assertThat(hub.http().get("/actuator/prometheus").text())
                            .contains(
                                    "millrace_view_unindexed_total{index=\"postings\"} 1.0",
                                    "millrace_view_restarts_total 0.0"));
            String search = "/w3c/services/search/target?fields=id&value=urn:page";
            Wait.untilAsserted(() -> assertThat(
                            hub.http().get(search).is(200).json().path("total").asInt())
                    .isEqualTo(1));
            hub.http().delete("/w3c/box/huge").is(204);
            Wait.untilAsserted(() -> assertThat(
                            hub.http().get(search).is(200).json().path("total").asInt())
                    .isZero());
            assertThat(hub.jar().output()).containsOnlyOnce("too many terms");
        }
    }

    /** About 15 MB, with no word twice. */
    private static String words(String prefix) {
        return many(1_800_000, " ", i -> prefix + i);
    }

    private static Iterable<String> referrers(TestStore store, String target) {
        return names(query(store, "sameas=false&connected-to=" + EX + target));
    }

    /** Indexing such an entity can take longer than the read timeout. */
    private static TestResponse query(TestStore store, String parameters) {
        AtomicReference<TestResponse> answer = new AtomicReference<>();
        Wait.until("the views", () -> {
            answer.set(store.query(parameters));
            return answer.get().status() != 503;
        });
        return answer.get();
    }

    private static String referring(String id, String member, String prefix, int targets) {
        return "{'id':'" + id + "','refs':{'" + member + "':[" + many(targets, ",", i -> "'" + prefix + i + "'")
                + "]}}";
    }

    private static String many(int count, String separator, IntFunction<String> item) {
        return IntStream.range(0, count).mapToObj(item).collect(Collectors.joining(separator));
    }
}
