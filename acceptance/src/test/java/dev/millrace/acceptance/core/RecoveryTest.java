package dev.millrace.acceptance.core;

import static dev.millrace.acceptance.harness.TestResponse.tree;
import static dev.millrace.acceptance.harness.TestStore.EX;
import static dev.millrace.acceptance.harness.TestStore.bare;
import static dev.millrace.acceptance.harness.TestStore.names;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.millrace.acceptance.harness.TestHub;
import dev.millrace.acceptance.harness.TestResources;
import dev.millrace.acceptance.harness.TestStore;
import dev.millrace.acceptance.harness.Wait;
import dev.millrace.schemas.stored.FeedToken;
import java.io.UncheckedIOException;
import java.nio.ByteBuffer;
import java.time.Duration;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.apache.kafka.clients.admin.Admin;
import org.apache.kafka.clients.consumer.ConsumerRecord;
import org.apache.kafka.clients.consumer.KafkaConsumer;
import org.apache.kafka.common.TopicPartition;
import org.apache.kafka.common.serialization.ByteArrayDeserializer;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import tools.jackson.databind.JsonNode;

/** One hub is killed under load, compacted, stopped, and rebuilt from its log alone. */
@Tag("core")
class RecoveryTest {
    private static final int ENTITIES_PER_REQUEST = 500;

    private final TestHub hub = new TestHub(
            "--broker-setting",
            "log.roll.ms=200",
            "--broker-setting",
            "log.cleaner.backoff.ms=100",
            "--broker-setting",
            "log.cleaner.min.cleanable.ratio=0");
    private final AtomicInteger acknowledged = new AtomicInteger();
    private TestStore store;

    @Test
    @Timeout(400)
    void nothingIsLostOrHalfStored() throws Exception {
        try (TestHub running = hub.start()) {
            store = running.store("load", "synced", "source", "target", "doomed");
            store.uda().post("/datasets/brief", "{'replayWindow':'0s'}").is(200);
            store.put(
                    "brief",
                    "{'id':'a','props':{'n':1}}",
                    "{'id':'b','props':{'wod:title':'Bee'},'refs':{'wod:sameas':'a'}}",
                    "{'id':'c'}");
            String oldToken = store.changes("brief", "").token();
            store.put("brief", "{'id':'a','props':{'n':2}}", "{'id':'c','deleted':true}", "{'id':'a','props':{'n':3}}");
            String doomedTopic =
                    store.uda().get("/datasets/doomed").json().get("topic").asString();
            long doomed = FeedToken.decode(store.changes("doomed", "").token()).dataset();
            String merge = killUnderLoad();

            hub.start();
            acknowledgedRequestsAreWholeAndNoOtherIsInPart();
            assertThat(FullSyncTest.sync(store, "synced", "s", "end")
                            .is(200)
                            .json()
                            .get("deleted")
                            .asInt())
                    .isEqualTo(1);
            assertThat(names(store.uda().get("/datasets/synced/entities?expand=true")))
                    .containsExactly("sent");
            Wait.untilAsserted(
                    () -> assertThat(hub.http().get(merge).json().get("status").asString())
                            .isEqualTo("completed"));
            assertThat(store.changes("target", "").ids()).hasSize(20_000).doesNotHaveDuplicates();
            theDeletedDatasetLeavesNothing(doomedTopic, doomed);
            compactUntilOnlyTheLatestRemain();
            List<JsonNode> before = answers();

            hub.stop();
            Stream.of("views", "writer")
                    .forEach(cache -> TestResources.delete(hub.data().resolve(cache)));
            hub.start();

            assertThat(answers()).isEqualTo(before);
            assertThat(store.put("brief", "{'id':'a','props':{'n':3}}")
                            .get("unchanged")
                            .asInt())
                    .isEqualTo(1);
            assertThat(store.changes("brief", "&since=" + oldToken).entities())
                    .extracting(TestStore::bare)
                    .startsWith(
                            tree("{'id':'c','props':{},'refs':{},'deleted':true}"),
                            tree("{'id':'a','props':{'n':3},'refs':{}}"));
            assertThat(hub.jar().output().lines()).as("only the greeting").hasSize(5);
        }
    }

    private static String[] numbered(String prefix, int count) {
        return IntStream.range(0, count)
                .mapToObj(i -> "{'id':'" + prefix + "-" + i + "','refs':{'wod:sameas':'x" + prefix + i + "'}}")
                .toArray(String[]::new);
    }

    /** A load, a full sync, a merge and a deletion are all in progress. */
    private String killUnderLoad() {
        store.put("synced", "{'id':'sent'}", "{'id':'unsent'}");
        FullSyncTest.sync(store, "synced", "s", "start", "{'id':'sent'}").is(200);
        store.put("source", numbered("s", 20_000));
        store.put("doomed", numbered("d", 20_000));
        store.put("doomed", "{'id':'d-0'}");
        CompletableFuture<Void> load = CompletableFuture.runAsync(() -> {
            while (acknowledged.get() < 1_000) {
                store.put("load", numbered("r" + acknowledged.get(), ENTITIES_PER_REQUEST));
                acknowledged.incrementAndGet();
            }
        });
        Wait.until("some of the load", () -> acknowledged.get() >= 5);
        store.uda().delete("/datasets/doomed").is(200);
        String merge = store.wod()
                .post("/datasets/target/merge-operations", "{'dataset':'source'}")
                .is(201)
                .header("Location");
        hub.close();
        assertThatThrownBy(load::join).hasCauseInstanceOf(UncheckedIOException.class);
        return merge;
    }

    private void acknowledgedRequestsAreWholeAndNoOtherIsInPart() {
        Map<String, Long> sizes = names(store.changes("load", "")).stream()
                .collect(Collectors.groupingBy(id -> id.split("-")[0], Collectors.counting()));

        assertThat(sizes)
                .containsKeys(IntStream.range(0, acknowledged.get())
                        .mapToObj(i -> "r" + i)
                        .toArray(String[]::new));
        assertThat(sizes.values()).containsOnly((long) ENTITIES_PER_REQUEST);
    }

    private void theDeletedDatasetLeavesNothing(String topic, long id) throws Exception {
        try (Admin admin = Admin.create(Map.of("bootstrap.servers", hub.kafka()))) {
            Wait.until(
                    "the deletion of the topic",
                    () -> !admin.listTopics().names().get().contains(topic));
        }
        for (String own : List.of("journal", "links")) {
            Map<ByteBuffer, byte[]> latest = new HashMap<>();
            records("millrace." + own)
                    .forEach(record -> latest.compute(ByteBuffer.wrap(record.key()), (key, old) -> record.value()));
            assertThat(latest.keySet()).isNotEmpty().noneMatch(key -> key.getLong(0) == id);
        }
    }

    /** Kafka compacts only closed segments, and closes one only when it is written to. */
    private void compactUntilOnlyTheLatestRemain() {
        String topic = store.uda().get("/datasets/brief").json().get("topic").asString();
        AtomicInteger filler = new AtomicInteger();
        Wait.until("compaction", () -> {
            store.put("brief", "{'id':'filler" + filler.incrementAndGet() + "'}");
            return records(topic).size() == 3 + filler.get();
        });

        ConsumerRecord<byte[], byte[]> record = records(topic).get(2);
        assertThat(new String(record.key(), UTF_8)).isEqualTo(EX + "a");
        assertThat(new String(record.value(), UTF_8))
                .matches("\\{\"id\":\"" + EX + "a\",\"props\":\\{\"" + EX
                        + "n\":3},\"refs\":\\{},\"recorded\":\\d{19}}");
        assertThat(record.headers())
                .extracting(header -> header.key() + "=" + new String(header.value(), UTF_8))
                .containsExactly("format=1", "version=3");
    }

    /** A topic as a plain Kafka consumer reads it. */
    private List<ConsumerRecord<byte[], byte[]>> records(String topic) {
        Map<String, Object> config = Map.of(
                "bootstrap.servers",
                hub.kafka(),
                "isolation.level",
                "read_committed",
                "fetch.max.wait.ms",
                10,
                "max.poll.records",
                10_000);
        try (KafkaConsumer<byte[], byte[]> consumer =
                new KafkaConsumer<>(config, new ByteArrayDeserializer(), new ByteArrayDeserializer())) {
            List<TopicPartition> partitions = consumer.partitionsFor(topic).stream()
                    .map(info -> new TopicPartition(topic, info.partition()))
                    .toList();
            consumer.assign(partitions);
            consumer.seekToBeginning(partitions);
            List<ConsumerRecord<byte[], byte[]>> records = new ArrayList<>();
            consumer.endOffsets(partitions).forEach((partition, end) -> {
                while (consumer.position(partition) < end) {
                    consumer.poll(Duration.ofMillis(100)).forEach(records::add);
                }
            });
            return records;
        }
    }

    private List<JsonNode> answers() {
        Wait.until("the views", () -> store.uda().get("/datasets/load").status() == 200);
        assertThat(bare(store.query("sameas=both&subject=" + EX + "a")
                                .entities()
                                .get(0))
                        .get("n")
                        .asInt())
                .isEqualTo(3);
        return Stream.of(
                        store.uda().get("/datasets/core.Dataset/entities"),
                        store.query("sameas=both&subject=" + EX + "a"),
                        store.query("text=bee"),
                        store.query("connected-to=" + EX + "xs7"),
                        store.wod().get("/datasets/brief/entities/history?id=" + EX + "a"),
                        store.wod().get("/datasets/load/entities"))
                .map(answer -> answer.is(200).json())
                .toList();
    }
}
