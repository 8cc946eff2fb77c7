package dev.millrace.platform.cluster;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.millrace.platform.log.Kafka;
import dev.millrace.platform.log.LogReader;
import dev.millrace.platform.log.Records;
import dev.millrace.platform.log.Topics;
import dev.millrace.platform.log.Watermarks;
import dev.millrace.platform.runtime.Deadline;
import java.time.Duration;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import org.apache.kafka.clients.producer.KafkaProducer;
import org.apache.kafka.clients.producer.ProducerConfig;
import org.apache.kafka.common.TopicPartition;
import org.apache.kafka.common.serialization.ByteArraySerializer;
import org.jspecify.annotations.Nullable;

/** The topic of {@link NodeReport}s, keyed by node id. Only reports from now on are read, and a lost one does no harm. */
final class NodesTopic implements AutoCloseable {
    private static final int SEND_TIMEOUT_MILLIS = 3_000;

    private final Kafka kafka;
    private final Topics topics;
    private final Watermarks watermarks;
    private final LogReader reader;
    private @Nullable TopicPartition partition;
    private @Nullable KafkaProducer<byte[], byte[]> producer;
    private long connectionEpoch;
    private volatile Deadline producerSilent = Deadline.after(Deadline.PATIENCE);

    NodesTopic(Kafka kafka, Topics topics, Watermarks watermarks) {
        this.kafka = kafka;
        this.topics = topics;
        this.watermarks = watermarks;
        this.reader = kafka.reader("nodes", Map.of());
    }

    private TopicPartition partition() {
        if (partition == null) {
            TopicPartition created = topics.createNodes();
            reader.readFrom(created, watermarks.highWatermarks(List.of(created))[0]);
            partition = created;
        }
        return partition;
    }

    /** The latest report of each node that has sent one since the last poll. */
    Map<String, NodeReport> poll(Duration timeout) {
        TopicPartition reports = partition();
        Map<String, NodeReport> latest = new HashMap<>();
        for (var record : reader.poll(timeout).records(reports)) {
            if (record.value() != null) {
                Records.checkFormat(record);
                latest.put(new String(record.key(), UTF_8), NodeReport.parse(record.value()));
            }
        }
        return latest;
    }

    void send(String nodeId, NodeReport report) {
        if (producer == null || connectionEpoch != kafka.connectionEpoch() || producerSilent.passed()) {
            closeProducer();
            connectionEpoch = kafka.connectionEpoch();
            producerSilent = Deadline.after(Deadline.PATIENCE);
            producer = new KafkaProducer<>(
                    kafka.config(
                            Map.of(),
                            Map.of(
                                    ProducerConfig.CLIENT_ID_CONFIG,
                                    "millrace-nodes",
                                    ProducerConfig.ENABLE_IDEMPOTENCE_CONFIG,
                                    false,
                                    ProducerConfig.LINGER_MS_CONFIG,
                                    0,
                                    ProducerConfig.MAX_BLOCK_MS_CONFIG,
                                    1_000,
                                    ProducerConfig.REQUEST_TIMEOUT_MS_CONFIG,
                                    SEND_TIMEOUT_MILLIS,
                                    ProducerConfig.DELIVERY_TIMEOUT_MS_CONFIG,
                                    SEND_TIMEOUT_MILLIS)),
                    new ByteArraySerializer(),
                    new ByteArraySerializer());
        }
        producer.send(Records.of(partition(), nodeId.getBytes(UTF_8), report.bytes()), (stored, failure) -> {
            if (failure == null) {
                producerSilent = Deadline.after(Deadline.PATIENCE);
            }
        });
    }

    void wakeup() {
        reader.wakeup();
    }

    private void closeProducer() {
        KafkaProducer<byte[], byte[]> open = producer;
        producer = null;
        if (open != null) {
            open.close(Duration.ZERO);
        }
    }

    @Override
    public void close() {
        closeProducer();
        reader.close();
    }
}
