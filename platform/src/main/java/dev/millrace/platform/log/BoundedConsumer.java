package dev.millrace.platform.log;

import dev.millrace.platform.memory.MemoryLease;
import java.nio.ByteBuffer;
import java.time.Duration;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import org.apache.kafka.clients.consumer.ConsumerRecord;
import org.apache.kafka.clients.consumer.ConsumerRecords;
import org.apache.kafka.clients.consumer.KafkaConsumer;
import org.apache.kafka.common.TopicPartition;
import org.apache.kafka.common.header.Header;
import org.apache.kafka.common.header.Headers;
import org.apache.kafka.common.serialization.ByteArrayDeserializer;
import org.apache.kafka.common.serialization.Deserializer;
import org.jspecify.annotations.Nullable;

/**
 * A consumer whose polls are bounded in decompressed bytes, and which skips foreign records: those that no hub wrote.
 *
 * <p>Kafka bounds a fetch by its compressed size, and one megabyte can decompress to hundreds. So the deserializers
 * throw once a poll has {@link #MAX_POLL_BYTES}. The consumer then returns the records that it has, and retries the
 * rejected one at the next poll. A poll exceeds the limit by at most two records. The records are charged to the
 * polling thread's {@link MemoryLease}, if it has one.
 *
 * <p>A record in a newer stored format is returned, so that {@link StoredRecords#checkFormat} can reject it. A poll that
 * found only foreign records is empty, though the position and {@link ConsumerRecords#nextOffsets} have advanced.
 */
public class BoundedConsumer extends KafkaConsumer<byte[], byte[]> {
    public static final int MAX_POLL_BYTES = 8 << 20;

    private final PollBudget budget;
    private final boolean keepForeign;

    public BoundedConsumer(Map<String, Object> config) {
        this(config, false);
    }

    /** @param keepForeign whether polls also return the records for which {@link StoredRecords#isForeign} holds */
    BoundedConsumer(Map<String, Object> config, boolean keepForeign) {
        this(config, new PollBudget(), keepForeign);
    }

    private BoundedConsumer(Map<String, Object> config, PollBudget budget, boolean keepForeign) {
        super(config, new BudgetDeserializer(budget, true), new BudgetDeserializer(budget, false));
        this.budget = budget;
        this.keepForeign = keepForeign;
    }

    @Override
    public ConsumerRecords<byte[], byte[]> poll(Duration timeout) {
        budget.reset();
        ConsumerRecords<byte[], byte[]> polled = super.poll(timeout);
        if (!keepForeign) {
            for (ConsumerRecord<byte[], byte[]> record : polled) {
                if (StoredRecords.isForeign(record)) {
                    StoredRecords.warnSkipped(record.topic(), record.partition(), record.offset());
                    return withoutForeign(polled);
                }
            }
        }
        return polled;
    }

    private static ConsumerRecords<byte[], byte[]> withoutForeign(ConsumerRecords<byte[], byte[]> polled) {
        Map<TopicPartition, List<ConsumerRecord<byte[], byte[]>>> kept = new LinkedHashMap<>();
        for (TopicPartition partition : polled.partitions()) {
            var own = polled.records(partition).stream()
                    .filter(record -> !StoredRecords.isForeign(record))
                    .toList();
            if (!own.isEmpty()) {
                kept.put(partition, own);
            }
        }
        return new ConsumerRecords<>(kept, polled.nextOffsets());
    }

    /**
     * Counts the bytes of one poll. It never rejects a poll's first record, so the exception never reaches the caller.
     */
    private static final class PollBudget {
        private static final int MAX_REMEMBERED = 256;
        private static final int CHARGE_STEP_BYTES = 64 << 10;

        /** The fetched bytes, the decompressed record, its value, and its reader's copy. */
        private static final int POLL_COPIES = 4;

        /**
         * Hashes of rejected records that have not been retried. If a partition's first record is rejected and follows
         * a transaction marker, the consumer discards that partition's fetch. A busy partition could starve it that
         * way, so each poll admits one previously rejected record beyond the limit.
         */
        private final Set<Integer> refused = new HashSet<>();

        private long bytes;
        private long charged;
        private boolean overdrawn;

        /** The headers of the last admitted record. They distinguish its value from that of a record without a key. */
        private @Nullable Headers admitted;

        void reset() {
            bytes = 0;
            charged = 0;
            overdrawn = false;
        }

        @SuppressWarnings("ReferenceEquality")
        void charge(String topic, Headers headers, ByteBuffer data, boolean key) {
            if (key || headers != admitted) {
                admit(topic, data);
                for (Header header : headers) {
                    byte[] value = header.value();
                    bytes += header.key().length() + (value == null ? 0 : value.length);
                }
                admitted = headers;
            }
            bytes += data.remaining();
            if (bytes - charged > CHARGE_STEP_BYTES) {
                MemoryLease.useForEntity(POLL_COPIES * bytes);
                charged = bytes;
            }
        }

        private void admit(String topic, ByteBuffer data) {
            if (bytes >= MAX_POLL_BYTES) {
                int hash = hash(topic, data);
                boolean admit = !overdrawn && refused.remove(hash);
                overdrawn = true;
                if (!admit) {
                    if (refused.size() == MAX_REMEMBERED) {
                        refused.clear();
                    }
                    refused.add(hash);
                    throw new PollFullException();
                }
            } else if (bytes == 0 && !refused.isEmpty()) {
                refused.remove(hash(topic, data));
            }
        }

        private static int hash(String topic, ByteBuffer data) {
            return 31 * topic.hashCode() + data.hashCode();
        }
    }

    private static final class PollFullException extends RuntimeException {
        private static final long serialVersionUID = 1;

        PollFullException() {
            super("the poll is full", null, false, false);
        }
    }

    private static final class BudgetDeserializer implements Deserializer<byte[]> {
        private final ByteArrayDeserializer bytes = new ByteArrayDeserializer();
        private final PollBudget budget;
        private final boolean key;

        BudgetDeserializer(PollBudget budget, boolean key) {
            this.budget = budget;
            this.key = key;
        }

        @Override
        public byte[] deserialize(String topic, byte[] data) {
            return data;
        }

        @Override
        public byte[] deserialize(String topic, Headers headers, ByteBuffer data) {
            budget.charge(topic, headers, data, key);
            return bytes.deserialize(topic, headers, data);
        }
    }
}
