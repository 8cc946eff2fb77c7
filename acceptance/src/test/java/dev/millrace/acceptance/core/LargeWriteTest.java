package dev.millrace.acceptance.core;

import static org.assertj.core.api.Assertions.assertThat;

import dev.millrace.acceptance.harness.TestHub;
import dev.millrace.acceptance.harness.TestResponse;
import dev.millrace.acceptance.harness.TestStore;
import dev.millrace.acceptance.harness.Wait;
import java.util.concurrent.CompletableFuture;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;

/** A large request is atomic and reaches the views whole, wherever its writer is killed, and other stores go on meanwhile. */
@Tag("core")
@Timeout(400)
class LargeWriteTest {
    private static final int ENTITIES = 100_000;

    /** With one partition, all stores share one writer and one shard. */
    private final TestHub hub = new TestHub("--no-fsync", "--partitions", "1");

    private TestStore store;

    @Test
    void itIsStoredWholeOrNotAtAll() {
        try (TestHub running = hub.start()) {
            store = running.store("d");
            TestStore other = running.store("d");
            store.put("d", "{'id':'e0','refs':{'wod:sameas':'old'}}", "{'id':'old','props':{'known':true}}");
            String token = store.uda().get("/changes?sameas=both").token();

            var first = sendLarge(1);
            awaitPhase("writing", first);
            hub.close();
            hub.start();
            assertThat(changes()).isIn(2L, ENTITIES + 2L);

            var second = sendLarge(2);
            Wait.until(
                    "the commit",
                    () -> store.changes("d", "&reverse=true&limit=1").text().contains("round 2"));
            other.put("d", "{'id':'meanwhile'}");
            other.query("subject=" + TestStore.EX + "meanwhile").is(200);
            hub.close();
            second.handle((done, failure) -> true).join();
            hub.start();

            Wait.until("the indexing", () -> store.uda().get("/datasets/d").status() == 200);
            assertThat(store.uda().get("/datasets/d").json().get("entities").asInt())
                    .isEqualTo(ENTITIES + 1);
            assertThat(store.query("subject=" + TestStore.EX + "e0&sameas=true").text())
                    .contains("round 2")
                    .doesNotContain("known");
            assertThat(store.query("subject=" + TestStore.EX + "e1&sameas=true").text())
                    .contains("known");
            assertThat(store.uda()
                            .get("/changes?sameas=both&expand=true&since=" + token)
                            .ids())
                    .contains(TestStore.EX + "old");
            assertThat(sendLarge(2).join().json().get("unchanged").asInt()).isEqualTo(ENTITIES);

            assertThat(store.wod()
                            .delete("/datasets/d/entities")
                            .is(200)
                            .json()
                            .get("deleted")
                            .asInt())
                    .isEqualTo(ENTITIES + 1);
            assertThat(store.uda().get("/datasets/d").json().get("entities").asInt())
                    .isZero();
            assertThat(hub.http().post("/verify", "").text()).contains("\"consistent\":true", "\"differences\":0");
        }
    }

    /** It moves a sameAs link from one entity to another. */
    private CompletableFuture<TestResponse> sendLarge(int round) {
        String body = TestStore.body(IntStream.range(0, ENTITIES)
                .mapToObj(i -> "{'id':'e" + i + "','props':{'p':'round " + round + "'}"
                        + (i == 1 ? ",'refs':{'wod:sameas':'old'}}" : "}"))
                .toArray(String[]::new));
        return CompletableFuture.supplyAsync(
                () -> store.uda().post("/datasets/d/entities", body).is(200), work -> new Thread(work).start());
    }

    private void awaitPhase(String phase, CompletableFuture<?> request) {
        Wait.until(
                "the phase " + phase,
                () -> request.isDone()
                        || hub.http()
                                .get("/actuator/prometheus")
                                .text()
                                .contains("millrace_large_writes{phase=\"" + phase + "\"} 1.0"));
    }

    private long changes() {
        Wait.until("the writer's recovery", () -> store.uda().get("/datasets/d").status() == 200);
        long inViews = store.uda().get("/datasets/d").json().get("changes").asLong();
        assertThat(store.changes("d", "").ids()).hasSize((int) inViews);
        return inViews;
    }
}
