package dev.millrace.acceptance.jobs;

import static dev.millrace.acceptance.jobs.TestJob.FREQUENT_TRIGGER;
import static dev.millrace.acceptance.jobs.TestJob.at;
import static dev.millrace.acceptance.jobs.TestJob.content;
import static dev.millrace.acceptance.jobs.TestJob.named;
import static dev.millrace.acceptance.jobs.TestJob.onChange;
import static org.assertj.core.api.Assertions.assertThat;

import dev.millrace.acceptance.harness.TestHub;
import dev.millrace.acceptance.harness.TestStore;
import dev.millrace.acceptance.harness.Wait;
import java.util.ArrayList;
import java.util.List;
import java.util.Random;
import java.util.function.Function;
import java.util.function.Supplier;
import java.util.stream.IntStream;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** Jobs between processes: two hubs, and two nodes of one hub. */
@Tag("jobs")
class ReplicationTest {
    private static final long SEED = 5;
    private static final List<String> PROTOCOLS = List.of("Http", "Wod");
    private static TestHub other;

    private final Random random = new Random(SEED);

    @BeforeAll
    static void start() {
        other = new TestHub("--no-fsync").start();
    }

    @AfterAll
    static void stop() {
        other.close();
    }

    private static String url(TestStore store, String protocol, String dataset, String route) {
        return (protocol.equals("Wod") ? store.wod() : store.uda()).base() + "/datasets/" + dataset + "/" + route;
    }

    /** New versions and deletions of a few hundred entities. */
    private void write(TestStore store, String dataset, String prefix, int count) {
        store.put(
                dataset,
                IntStream.range(0, count)
                        .mapToObj(unused -> "{'id':'" + prefix + random.nextInt(300) + "',"
                                + (random.nextInt(5) == 0
                                        ? "'deleted':true}"
                                        : "'props':{'n':" + random.nextLong() + "},'refs':{'to':'urn:x:"
                                                + random.nextInt(9) + "'}}"))
                        .toArray(String[]::new));
    }

    /**
     * Each hub pulls and pushes in both protocols, so the killed one is the runner, the source and the sink of jobs.
     */
    @Test
    void twoHubsEndIdenticalThoughOneIsKilledInTheMiddle() {
        String[] datasets = {"own", "pulledHttp", "pulledWod", "pushedHttp", "pushedWod"};
        List<TestStore> stores = List.of(TestHub.shared().store(datasets), other.store(datasets));
        stores.forEach(store -> write(store, "own", "e", 1_500));
        for (int i = 0; i < 2; i++) {
            for (String protocol : PROTOCOLS) {
                TestStore far = stores.get(1 - i);
                TestJob.add(
                        stores.get(i),
                        "pull" + protocol,
                        at(protocol + "DatasetSource", url(far, protocol, "own", "changes")),
                        named("DatasetSink", "pulled" + protocol),
                        "'batchSize':20," + FREQUENT_TRIGGER);
                TestJob.add(
                        stores.get(i),
                        "push" + protocol,
                        named("DatasetSource", "own"),
                        at(protocol + "DatasetSink", url(far, protocol, "pushed" + protocol, "entities")),
                        "'batchSize':50," + onChange("own"));
            }
        }
        stores.forEach(store -> write(store, "own", "e", 1_500));
        assertThat(stores.get(1).uda().get("/jobs/_/status").json())
                .as("runs under way at the kill")
                .isNotEmpty();
        other.close();
        write(stores.get(0), "own", "e", 200);
        other.start();
        write(stores.get(1), "own", "e", 200);
        // Skips the retry backoff of the hub that stayed up.
        stores.get(0)
                .uda()
                .get("/jobs")
                .json()
                .forEach(job -> new TestJob(stores.get(0).uda(), job.path("id").asString()).order("run"));

        for (int i = 0; i < 2; i++) {
            var original = content(stores.get(i), "own");
            TestStore far = stores.get(1 - i);
            assertThat(original).hasSizeGreaterThan(200);
            for (String copy : List.of(datasets).subList(1, datasets.length)) {
                Wait.untilAsserted(() -> assertThat(content(far, copy))
                        .as("%s, seed %d", copy, SEED)
                        .isEqualTo(original));
            }
        }
        stores.forEach(TestJob::deleteAll);
    }

    @ParameterizedTest
    @ValueSource(strings = {"Http", "Wod"})
    void twoHubsThatPullFromEachOtherGoQuiet(String protocol) {
        List<TestStore> stores = List.of(TestHub.shared().store("d"), other.store("d"));
        List<TestJob> jobs = new ArrayList<>();
        for (int i = 0; i < 2; i++) {
            jobs.add(TestJob.add(
                    stores.get(i),
                    "pull",
                    at(protocol + "DatasetSource", url(stores.get(1 - i), protocol, "d", "changes")),
                    named("DatasetSink", "d"),
                    "'batchSize':100," + FREQUENT_TRIGGER));
        }
        jobs.forEach(job -> job.awaitRuns(1));
        write(stores.get(0), "d", "a", 900);
        write(stores.get(1), "d", "b", 900);
        stores.forEach(store -> store.put("d", "{'id':'both','props':{'from':'" + store.name() + "'}}"));

        Supplier<List<String>> tokens = () -> stores.stream()
                .map(store -> store.changes("d", "&start=now").token())
                .toList();
        Wait.until("three runs of each with no change, seed " + SEED, () -> {
            List<String> before = tokens.get();
            jobs.forEach(job -> job.awaitRuns(3));
            return tokens.get().equals(before);
        });
        assertThat(content(stores.get(0), "d")).hasSizeGreaterThan(400).isEqualTo(content(stores.get(1), "d"));
        jobs.forEach(
                job -> assertThat(job.lastRun().path("lastError").asString()).isEmpty());
        stores.forEach(TestJob::deleteAll);
    }

    @Test
    void aJobRunsOnOneNodeAndMovesWhenThatDies() {
        TestStore store = other.store("out");
        try (TestHub second = new TestHub(
                                "--kafka", other.kafka(), "--topic-prefix", other.topicPrefix(), "--roles", "sync")
                        .start();
                MockHttpServer peer = new MockHttpServer(MockHttpServer::silence)) {
            // Ids that differ by one fall into neighbouring partitions.
            for (String id : List.of("j0", "j1")) {
                TestJob.add(
                        store,
                        id,
                        at("HttpDatasetSource", peer.url("/" + id)),
                        named("DatasetSink", "out"),
                        FREQUENT_TRIGGER);
            }
            Function<TestHub, List<String>> nodes = hub -> TestStore.on(hub.http(), store.name())
                    .uda()
                    .get("/jobs/_/status")
                    .json()
                    .findValuesAsString("node");
            Wait.untilAsserted(() -> assertThat(nodes.apply(second))
                    .hasSize(2)
                    .doesNotHaveDuplicates()
                    .isEqualTo(nodes.apply(other)));
            second.jar().close();
            Wait.untilAsserted(() ->
                    assertThat(nodes.apply(other)).hasSize(2).allMatch(node -> node.endsWith(":" + other.port())));
            TestJob.deleteAll(store);
        }
    }
}
