package dev.millrace.acceptance.views;

import static dev.millrace.acceptance.harness.TestStore.EX;
import static dev.millrace.acceptance.harness.TestStore.names;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import dev.millrace.acceptance.cluster.FaultsProfile;
import dev.millrace.acceptance.harness.TestHub;
import dev.millrace.acceptance.harness.TestResources;
import dev.millrace.acceptance.harness.TestResponse;
import dev.millrace.acceptance.harness.TestStore;
import dev.millrace.acceptance.harness.Wait;
import dev.millrace.platform.runtime.Threads;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.concurrent.atomic.AtomicReference;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.apache.kafka.clients.admin.Admin;
import org.apache.kafka.clients.consumer.OffsetAndMetadata;
import org.apache.kafka.clients.producer.KafkaProducer;
import org.apache.kafka.clients.producer.ProducerRecord;
import org.apache.kafka.common.TopicPartition;
import org.apache.kafka.common.serialization.ByteArraySerializer;
import org.jspecify.annotations.Nullable;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.springframework.util.FileSystemUtils;

/** How the views handle stale offsets, foreign records and damaged files. One broker serves the hubs of all tests. */
@FaultsProfile
@Tag("views")
class ViewRecoveryTest {
    private static TestHub broker;

    @BeforeAll
    static void startBroker() {
        broker = new TestHub("--no-fsync").start();
    }

    @AfterAll
    static void stopBroker() {
        broker.close();
    }

    /** Streams' admin client is sent to another broker, whose journal is shorter, as that of a deposed leader is. */
    @Test
    void aStaleEndOfRestorationLeavesNoGap() {
        try (TestHub hub = new TestHub("--no-fsync").start()) {
            TestStore store = filled(hub);
            hub.stop();
            TestResources.delete(hub.data().resolve("views"));
            hub.environment("MILLRACE_KAFKA_SETTING", "admin.bootstrap.servers=" + broker.kafka())
                    .start();
            assertThat(listed(store)).hasSize(20);
        }
    }

    @Test
    void aRestoringNodeRefusesANewerFormat() {
        try (TestHub hub = node("newer.").start()) {
            filled(hub);
            hub.stop();
            long offset = send("newer.journal", "2", new byte[20], new byte[20]);
            // As if a node of the newer release had processed it.
            try (Admin admin = Admin.create(Map.of("bootstrap.servers", broker.kafka()))) {
                var committed = Map.of(new TopicPartition("newer.journal", 0), new OffsetAndMetadata(offset + 1));
                Wait.untilAsserted(() -> assertThat(admin.alterConsumerGroupOffsets("newer.views", committed)
                                .all())
                        .succeedsWithin(java.time.Duration.ofSeconds(30)));
            }
            hub.launch().jar().awaitOutput("The views have stopped");
            assertThat(hub.jar().output())
                    .contains("stored format 2", "newer release")
                    .doesNotContain("Try:");
        }
    }

    @Test
    void foreignRecordsAreSkippedAndDamagedFilesAreRebuilt() throws IOException {
        try (TestHub hub = node("damaged.").start()) {
            TestStore store = filled(hub);
            for (String topic : List.of("damaged.journal", "damaged.links")) {
                send(topic, null, "stranger".getBytes(UTF_8), "{}".getBytes(UTF_8));
                send(topic, "1", new byte[1], new byte[1]);
            }
            assertThat(listed(store)).hasSize(20);
            assertThat(metrics(hub)).contains("millrace_view_unindexed_total{index=\"all\"} 1.0");
            hub.stop();
            try (Stream<Path> files = Files.walk(hub.data().resolve("views"))) {
                for (Path file : files.filter(file -> file.toString().matches(".*(\\.sst|/segments_\\w+)"))
                        .toList()) {
                    Files.write(file, new byte[100]);
                }
            }
            hub.start();
            assertThat(listed(store)).hasSize(20);
            assertThat(names(store.query("text=title7"))).containsExactly("e7");
            assertThat(hub.jar().output()).contains("is rebuilt from the log");
            assertThat(metrics(hub)).doesNotContain("millrace_view_restarts_total 0.0");
        }
    }

    @Test
    void viewsThatAreAheadOfTheLogAreRebuilt() throws IOException {
        try (TestHub hub = new TestHub("--no-fsync").start()) {
            TestStore store = filled(hub);
            hub.stop();
            Path kafka = hub.data().resolve("kafka");
            Path earlier = TestResources.directory();
            FileSystemUtils.copyRecursively(kafka, earlier);
            hub.start();
            IntStream.range(0, 20).forEach(i -> store.put("d", "{'id':'lost" + i + "'}"));
            assertThat(listed(store)).hasSize(40);
            hub.stop();
            TestResources.delete(kafka);
            FileSystemUtils.copyRecursively(earlier, kafka);
            hub.start();
            Wait.untilAsserted(() -> assertThat(listed(store)).hasSize(20));
        }
    }

    @Test
    void aNodeThatRestartsOnAnotherPortIsFoundThere() {
        try (TestHub processor = node("moved.").start();
                TestHub other = node("moved.", "--roles", "query").start()) {
            TestStore store = TestStore.on(other.http(), filled(processor).name());
            assertThat(listed(store)).hasSize(20);
            processor.close();
            processor.moveToNewPort().start();
            assertThat(listed(store)).hasSize(20);
        }
    }

    /** The load is three times the heap, and comes before the first commit lets a standby apply any of it. */
    @Test
    void aStandbyHoldsLittleOfABulkLoadAndTakesOver() {
        try (TestHub first = node("standby.").heap("256m").start();
                TestHub second = node("standby.").heap("256m").start()) {
            TestStore store = first.store("d");
            String text = "x".repeat(20_000);
            for (int request = 0; request < 400; request++) {
                String prefix = "r" + request + "-";
                store.put(
                        "d",
                        IntStream.range(0, 100)
                                .mapToObj(i -> "{'id':'" + prefix + i + "','props':{'text':'" + text + "'}}")
                                .toArray(String[]::new));
            }
            assertThat(first.jar().output() + second.jar().output()).doesNotContain("OutOfMemoryError", "views failed");
            first.close();
            TestStore survivor = TestStore.on(second.http(), store.name());
            Wait.untilAsserted(() -> assertThat(names(survivor.query("subject=" + EX + "r399-99")))
                    .containsExactly("r399-99"));
            assertThat(second.jar().output()).doesNotContain("OutOfMemoryError");
        }
    }

    private static TestHub node(String prefix, String... flags) {
        return new TestHub(Stream.concat(
                        Stream.of("--kafka", broker.kafka(), "--topic-prefix", prefix, "--partitions", "2"),
                        Stream.of(flags))
                .toArray(String[]::new));
    }

    private static TestStore filled(TestHub hub) {
        TestStore store = hub.store("d");
        IntStream.range(0, 20)
                .forEach(i -> store.put("d", "{'id':'e" + i + "','props':{'wod:title':'title" + i + "'}}"));
        assertThat(listed(store)).hasSize(20);
        return store;
    }

    private static List<String> listed(TestStore store) {
        AtomicReference<TestResponse> answer = new AtomicReference<>();
        Wait.until("the views", () -> {
            answer.set(store.uda().get("/datasets/d/entities"));
            return answer.get().status() != 503;
        });
        return answer.get().ids();
    }

    private static String metrics(TestHub hub) {
        return hub.http().get("/actuator/prometheus").is(200).text();
    }

    private static long send(String topic, @Nullable String format, byte[] key, byte[] value) {
        try (var producer = new KafkaProducer<>(
                Map.of("bootstrap.servers", broker.kafka()), new ByteArraySerializer(), new ByteArraySerializer())) {
            var record = new ProducerRecord<>(topic, 0, key, value);
            if (format != null) {
                record.headers().add("format", format.getBytes(UTF_8));
            }
            return Threads.result(producer.send(record)).offset();
        }
    }
}
