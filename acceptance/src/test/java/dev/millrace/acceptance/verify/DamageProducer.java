package dev.millrace.acceptance.verify;

import static dev.millrace.acceptance.harness.TestStore.EX;
import static java.nio.charset.StandardCharsets.UTF_8;

import dev.millrace.acceptance.harness.TestResponse;
import dev.millrace.acceptance.harness.TestStore;
import dev.millrace.acceptance.harness.Wait;
import dev.millrace.schemas.entity.Entity;
import dev.millrace.schemas.stored.FeedToken;
import dev.millrace.schemas.stored.Journal;
import dev.millrace.schemas.stored.Links;
import dev.millrace.schemas.stored.Part;
import dev.millrace.schemas.stored.Token;
import dev.millrace.schemas.wire.Encoded;
import java.nio.ByteBuffer;
import java.time.Instant;
import java.time.temporal.ChronoUnit;
import java.util.List;
import java.util.Map;
import java.util.concurrent.ExecutionException;
import org.apache.kafka.clients.admin.Admin;
import org.apache.kafka.clients.admin.AlterConfigOp;
import org.apache.kafka.clients.admin.ConfigEntry;
import org.apache.kafka.clients.admin.RecordsToDelete;
import org.apache.kafka.clients.producer.KafkaProducer;
import org.apache.kafka.clients.producer.ProducerRecord;
import org.apache.kafka.common.TopicPartition;
import org.apache.kafka.common.config.ConfigResource;
import org.apache.kafka.common.errors.PolicyViolationException;
import org.apache.kafka.common.serialization.ByteArraySerializer;
import org.apache.kafka.common.utils.Utils;
import tools.jackson.databind.JsonNode;

/** Writes single records of stored format 1 for one dataset directly to Kafka, bypassing the hub. */
final class DamageProducer implements AutoCloseable {
    private final String kafka;
    private final String prefix;
    private final KafkaProducer<byte[], byte[]> producer;
    private final String topic;
    private final boolean history;
    private final long dataset;
    private final int partitions;
    private final int storePartition;

    DamageProducer(String kafka, String topicPrefix, TestStore store, String name) {
        this.kafka = kafka;
        this.prefix = topicPrefix;
        producer = new KafkaProducer<>(
                Map.of("bootstrap.servers", kafka, "linger.ms", 0),
                new ByteArraySerializer(),
                new ByteArraySerializer());
        JsonNode described = store.wod().get("/datasets/" + name).is(200).json();
        topic = described.get("topic").asString();
        history = described.get("history").asBoolean();
        dataset = FeedToken.decode(store.changes(name, "").token()).dataset();
        partitions = producer.partitionsFor(prefix + "journal").size();
        TestResponse merged = store.uda().get("/changes");
        long storeId =
                Token.decode(merged.token(), Token.Kind.MERGED, 5, 0).numbers().get(0);
        storePartition = hash(ByteBuffer.allocate(Long.BYTES).putLong(storeId).array()) % partitions;
    }

    String topic() {
        return topic;
    }

    Part version(long number, Entity entity) {
        return new Part(
                dataset, number, Encoded.of(entity).stamp(ChronoUnit.NANOS.between(Instant.EPOCH, Instant.now())));
    }

    void toTopic(Part part) {
        var record = new ProducerRecord<>(
                topic, part.encoded().id().getBytes(UTF_8), part.encoded().json());
        record.headers().add("version", Long.toString(part.version()).getBytes(UTF_8));
        sendAsHub(record);
    }

    void toJournal(Part part) {
        toJournal(part.encoded().id(), part.version(), Journal.value(part));
    }

    void toTopicAndJournal(Part part) {
        toTopic(part);
        toJournal(part);
    }

    void removeFromJournal(String name, long version) {
        toJournal(EX + name, version, null);
    }

    private void toJournal(String id, long version, byte[] value) {
        int partition = (int) ((hash(id.getBytes(UTF_8)) + (long) storePartition) % partitions);
        byte[] key = new Journal.Key(dataset, id, history ? version : Journal.LATEST).bytes();
        sendAsHub(new ProducerRecord<>(prefix + "journal", partition, key, value));
    }

    void toLinks(String name, String target) {
        sendAsHub(new ProducerRecord<>(
                prefix + "links", storePartition, Links.key(dataset, EX + name), Links.value(List.of(EX + target))));
    }

    /** A record without the hub's header. */
    void foreign(String to, String key) {
        send(new ProducerRecord<>(to, key.getBytes(UTF_8), "hello".getBytes(UTF_8)));
    }

    /** Deletes every record of the dataset's topic, which a producer cannot do. */
    void emptyTopic() throws ExecutionException, InterruptedException {
        try (Admin admin = Admin.create(Map.of("bootstrap.servers", kafka))) {
            setCleanupPolicy(admin, "compact,delete");
            Wait.until("the broker to allow the deletion", () -> {
                try {
                    admin.deleteRecords(Map.of(new TopicPartition(topic, 0), RecordsToDelete.beforeOffset(-1)))
                            .all()
                            .get();
                    return true;
                } catch (ExecutionException e) {
                    if (e.getCause() instanceof PolicyViolationException) {
                        return false;
                    }
                    throw e;
                }
            });
            setCleanupPolicy(admin, "compact");
        }
    }

    private void setCleanupPolicy(Admin admin, String policy) throws ExecutionException, InterruptedException {
        var change = new AlterConfigOp(new ConfigEntry("cleanup.policy", policy), AlterConfigOp.OpType.SET);
        admin.incrementalAlterConfigs(Map.of(new ConfigResource(ConfigResource.Type.TOPIC, topic), List.of(change)))
                .all()
                .get();
    }

    private void sendAsHub(ProducerRecord<byte[], byte[]> record) {
        record.headers().add("format", "1".getBytes(UTF_8));
        send(record);
    }

    private void send(ProducerRecord<byte[], byte[]> record) {
        try {
            producer.send(record).get();
        } catch (ExecutionException | InterruptedException e) {
            throw new IllegalStateException(e);
        }
    }

    private static int hash(byte[] bytes) {
        return Utils.toPositive(Utils.murmur2(bytes));
    }

    @Override
    public void close() {
        producer.close();
    }
}
