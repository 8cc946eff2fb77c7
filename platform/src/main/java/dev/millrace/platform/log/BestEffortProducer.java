package dev.millrace.platform.log;

import dev.millrace.platform.runtime.Deadline;
import java.time.Duration;
import java.util.Map;
import org.apache.kafka.clients.producer.Producer;
import org.apache.kafka.clients.producer.ProducerConfig;
import org.apache.kafka.common.TopicPartition;
import org.jspecify.annotations.Nullable;

/**
 * Sends records that may be lost, outside any transaction. The producer is replaced if no send succeeds for a while.
 */
public final class BestEffortProducer implements AutoCloseable {
    private static final int SEND_TIMEOUT_MILLIS = 3_000;

    private final KafkaClients kafka;
    private final String name;
    private @Nullable Producer<byte[], byte[]> producer;
    private long connectionEpoch;
    private volatile Deadline successDue = Deadline.after(Deadline.REQUEST_TIMEOUT);

    public BestEffortProducer(KafkaClients kafka, String name) {
        this.kafka = kafka;
        this.name = name;
    }

    /** Blocks for at most a second, and only if the partition's leader is unknown. */
    public void send(TopicPartition to, byte[] key, byte[] value) {
        if (producer == null || connectionEpoch != kafka.connectionEpoch() || successDue.isExpired()) {
            close();
            connectionEpoch = kafka.connectionEpoch();
            successDue = Deadline.after(Deadline.REQUEST_TIMEOUT);
            producer = kafka.producer(
                    Map.of(),
                    Map.of(
                            ProducerConfig.CLIENT_ID_CONFIG,
                            "millrace-" + name,
                            ProducerConfig.ENABLE_IDEMPOTENCE_CONFIG,
                            false,
                            ProducerConfig.LINGER_MS_CONFIG,
                            0,
                            ProducerConfig.MAX_BLOCK_MS_CONFIG,
                            1_000,
                            ProducerConfig.REQUEST_TIMEOUT_MS_CONFIG,
                            SEND_TIMEOUT_MILLIS,
                            ProducerConfig.DELIVERY_TIMEOUT_MS_CONFIG,
                            SEND_TIMEOUT_MILLIS));
        }
        producer.send(StoredRecords.of(to, key, value), (stored, failure) -> {
            if (failure == null) {
                successDue = Deadline.after(Deadline.REQUEST_TIMEOUT);
            }
        });
    }

    @Override
    public void close() {
        Producer<byte[], byte[]> open = producer;
        producer = null;
        if (open != null) {
            open.close(Duration.ZERO);
        }
    }
}
