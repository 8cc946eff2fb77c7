package dev.millrace.processor;

import dev.millrace.platform.log.Kafka;
import dev.millrace.platform.log.Records;
import java.time.Duration;
import java.util.HashMap;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import org.apache.kafka.clients.admin.Admin;
import org.apache.kafka.clients.consumer.Consumer;
import org.apache.kafka.clients.consumer.ConsumerRecords;
import org.apache.kafka.clients.consumer.KafkaConsumer;
import org.apache.kafka.clients.producer.KafkaProducer;
import org.apache.kafka.clients.producer.Producer;
import org.apache.kafka.common.TopicPartition;
import org.apache.kafka.common.serialization.ByteArrayDeserializer;
import org.apache.kafka.common.serialization.ByteArraySerializer;
import org.apache.kafka.streams.KafkaClientSupplier;

/**
 * The clients of the topology. A processor never sees the marker that ends a transaction, so it cannot tell that it has
 * reached a high watermark, nor that a poll is over. The main consumer can, and tells it around each poll.
 */
final class Following implements KafkaClientSupplier {
    private final Map<TopicPartition, ViewProcessor> processors = new ConcurrentHashMap<>();

    void add(TopicPartition partition, ViewProcessor processor) {
        processors.put(partition, processor);
    }

    /** How far each shard that is being served has applied its partition. */
    Map<TopicPartition, Long> positions() {
        Map<TopicPartition, Long> positions = new HashMap<>();
        processors.forEach((partition, processor) -> positions.put(partition, processor.position()));
        return positions;
    }

    void remove(TopicPartition partition, ViewProcessor processor) {
        processors.remove(partition, processor);
    }

    @Override
    public Consumer<byte[], byte[]> getConsumer(Map<String, Object> config) {
        return new KafkaConsumer<>(config, new ByteArrayDeserializer(), new ByteArrayDeserializer()) {
            /** By processor, so that a partition which comes back to this thread starts afresh. */
            private final Map<ViewProcessor, Long> lastPolled = new java.util.WeakHashMap<>();

            @Override
            public ConsumerRecords<byte[], byte[]> poll(Duration timeout) {
                settle();
                ConsumerRecords<byte[], byte[]> records = super.poll(timeout);
                for (TopicPartition partition : records.partitions()) {
                    var polled = records.records(partition);
                    polled.forEach(Records::checkFormat);
                    lastPolled.put(
                            processors.get(partition),
                            polled.get(polled.size() - 1).offset());
                }
                settle();
                return records;
            }

            private void settle() {
                for (TopicPartition partition : assignment()) {
                    ViewProcessor processor = processors.get(partition);
                    if (processor != null) {
                        processor.settle(lastPolled.getOrDefault(processor, -1L), Kafka.position(this, partition));
                    }
                }
            }
        };
    }

    @Override
    public Consumer<byte[], byte[]> getRestoreConsumer(Map<String, Object> config) {
        return new KafkaConsumer<>(config, new ByteArrayDeserializer(), new ByteArrayDeserializer());
    }

    @Override
    public Consumer<byte[], byte[]> getGlobalConsumer(Map<String, Object> config) {
        return getRestoreConsumer(config);
    }

    @Override
    public Producer<byte[], byte[]> getProducer(Map<String, Object> config) {
        return new KafkaProducer<>(config, new ByteArraySerializer(), new ByteArraySerializer());
    }

    @Override
    public Admin getAdmin(Map<String, Object> config) {
        return Admin.create(config);
    }
}
