package dev.millrace.acceptance.promises;

import static org.assertj.core.api.Assertions.assertThat;

import dev.millrace.acceptance.cluster.FaultsProfile;
import dev.millrace.acceptance.harness.JarProcess;
import dev.millrace.acceptance.harness.TestHub;
import dev.millrace.acceptance.harness.TestResponse;
import dev.millrace.acceptance.harness.TestStore;
import dev.millrace.acceptance.harness.Wait;
import dev.millrace.ingest.promises.OperationHistory;
import dev.millrace.ingest.promises.OperationHistory.Outcome;
import dev.millrace.ingest.promises.OperationHistory.Version;
import dev.millrace.ingest.promises.Promise;
import dev.millrace.platform.runtime.Threads;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Random;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.condition.EnabledOnOs;
import org.junit.jupiter.api.condition.OS;

/**
 * The promises on the embedded broker when the power fails under load. {@code millrace.power.cuts} sets the number of
 * cuts.
 */
@FaultsProfile
@EnabledOnOs(OS.LINUX)
@Tag("promises")
class PowerLossTest {
    private static final int WRITERS = 3;

    private final long seed = Long.getLong("millrace.seed", 1);
    private final Random random = new Random(seed);
    private final OperationHistory history = new OperationHistory();
    private final List<String> datasets = new CopyOnWriteArrayList<>(List.of("first"));
    private final AtomicInteger values = new AtomicInteger();
    private final AtomicInteger acknowledged = new AtomicInteger();
    private TestStore store;

    /** Kafka syncs its directory whenever it writes a checkpoint, which would hide a new topic's missing entry. */
    @Test
    void thePromisesHoldWhileKafkaWritesNoCheckpoints() throws IOException {
        cutPower(new TestHub("--broker-setting", "replica.high.watermark.checkpoint.interval.ms=600000"), 1);
    }

    @Test
    void thePromisesHoldWhileSegmentsRollAndTheViewsCommit() throws IOException {
        cutPower(
                new TestHub(
                        "--broker-setting", "log.roll.ms=700",
                        "--broker-setting", "log.cleaner.backoff.ms=300",
                        "--broker-setting", "log.cleaner.min.cleanable.ratio=0",
                        "--kafka-setting", "commit.interval.ms=500"),
                Integer.getInteger("millrace.power.cuts", 3));
    }

    private void cutPower(TestHub hub, int cuts) throws IOException {
        try (hub) {
            SimulatedDisk disk = new SimulatedDisk(hub);
            store = hub.start().store("first");
            for (int cut = 0; cut < cuts; cut++) {
                if (cut % 2 == 1) {
                    passTheViewsCheckpoint(hub);
                }
                workUntilKilled(hub, cut == 0 ? 5 : 20 + random.nextInt(200));
                disk.discardUnsynced();
                hub.start();
                readBack();
                Promise.assertAllKept(history, seed);
                assertThat(hub.jar().output()).doesNotContain("is rebuilt from the log");
            }
            JarProcess verify = JarProcess.run("verify", "--url", hub.http().base());
            assertThat(verify.awaitExit()).as(verify.output()).isZero();
            System.out.println("Seed " + seed + ": " + history.summary());
        }
    }

    @Test
    void withoutSyncingAcknowledgedWritesAreLost() throws IOException {
        try (TestHub hub = new TestHub("--no-fsync")) {
            store = hub.start().store("first");
            hub.stop();
            SimulatedDisk disk = new SimulatedDisk(hub);
            hub.start();
            IntStream.range(0, 20).forEach(i -> write(random));
            hub.close();
            disk.discardUnsynced();
            hub.start();
            readBack();
            assertThat(Promise.DURABLE.violations(history)).isNotEmpty();
        }
    }

    /** Streams writes a checkpoint only every 10,000 offsets. Without one the views' files would never be trusted. */
    private void passTheViewsCheckpoint(TestHub hub) throws IOException {
        String before = checkpoints(hub);
        String value = "w" + values.incrementAndGet();
        post(IntStream.range(0, 25_000)
                .mapToObj(i -> new Version("first", "bulk" + i, value))
                .toList());
        Wait.until("a checkpoint of the views", () -> !checkpoints(hub).equals(before));
    }

    private static String checkpoints(TestHub hub) throws IOException {
        StringBuilder all = new StringBuilder();
        try (Stream<Path> tasks = Files.find(hub.data().resolve("views"), 3, (path, unused) -> path.endsWith("0_0"))) {
            for (Path task : tasks.toList()) {
                Path file = task.resolve(".checkpoint_subjects");
                all.append(Files.exists(file) ? Files.readString(file) : "");
            }
        }
        return all.toString();
    }

    /** The last operations before the cut create a dataset and write to it. */
    private void workUntilKilled(TestHub hub, int writes) {
        int goal = acknowledged.get() + writes;
        List<CompletableFuture<Void>> writers = new ArrayList<>();
        for (int i = 0; i < WRITERS; i++) {
            Random own = new Random(random.nextLong());
            writers.add(CompletableFuture.runAsync(
                    () -> {
                        while (hub.jar().process().isAlive()) {
                            write(own);
                        }
                    },
                    work -> Threads.start("client", work)));
        }
        Wait.until("some writes", () -> acknowledged.get() >= goal);
        String created = "d" + datasets.size();
        store.uda().post("/datasets/" + created, "").is(200);
        datasets.add(created);
        assertThat(post(List.of(new Version(created, "k0", "w" + values.incrementAndGet()))))
                .isEqualTo(Outcome.ACKNOWLEDGED);
        hub.close();
        writers.forEach(CompletableFuture::join);
    }

    private void write(Random random) {
        String dataset = datasets.get(random.nextInt(datasets.size()));
        String value = "w" + values.incrementAndGet();
        post(random.ints(4, 0, 30)
                .distinct()
                .mapToObj(i -> new Version(dataset, "k" + i, value))
                .toList());
    }

    private Outcome post(List<Version> versions) {
        String body = versions.stream()
                .map(version -> "{'@id':'%s','value':'%s','wod:title':'%2$s'}".formatted(version.id(), version.value()))
                .collect(Collectors.joining(",", "[", "]"));
        long began = history.now();
        Outcome outcome = Outcome.UNKNOWN;
        try {
            TestResponse answer =
                    store.wod().post("/datasets/" + versions.get(0).dataset() + "/entities", body);
            if (answer.status() != 503) {
                answer.is(200);
                outcome = Outcome.ACKNOWLEDGED;
                acknowledged.incrementAndGet();
            }
        } catch (UncheckedIOException killed) {
            // The outcome stays unknown.
        }
        history.writes.add(new OperationHistory.Write(versions, 0, outcome, began, history.now()));
        return outcome;
    }

    /** Records the feeds and the views, and checks that the text index agrees with the stored entities. */
    private void readBack() {
        history.state.clear();
        for (String dataset : datasets) {
            String path = "/datasets/" + dataset;
            Wait.until(
                    "the dataset " + dataset,
                    () -> store.wod().get(path + "/entities?take=1").status() != 503);
            history.logs.put(
                    dataset,
                    versions(dataset, store.wod().get(path + "/changes?take=-1"))
                            .toList());
            versions(dataset, store.wod().get(path + "/entities?take=-1")).forEach(history.state::add);
        }
        history.state.stream()
                .filter(version -> version.id().matches("k.*|bulk0"))
                .forEach(version -> assertThat(store.wod()
                                .get("/query?take=1&text=" + version.value())
                                .ids())
                        .as("a search for %s", version)
                        .isNotEmpty());
    }

    private static Stream<Version> versions(String dataset, TestResponse answer) {
        return answer.entities().stream()
                .map(entity -> new Version(
                        dataset, TestResponse.id(entity), entity.get("value").asString()));
    }
}
