package dev.millrace.processor;

import dev.millrace.platform.log.BoundedConsumer;
import dev.millrace.platform.log.Kafka;
import java.time.Duration;
import java.util.Map;
import org.apache.kafka.clients.consumer.ConsumerRecords;
import org.apache.kafka.common.TopicPartition;

/**
 * The main consumer of a stream thread.
 *
 * <p>Streams restores a store up to an end that its admin client was told, and then goes on from the group's committed
 * offset. A stale answer would leave a gap between the two, so this consumer starts each task at its store's own position.
 *
 * <p>A processor never sees the marker that ends a transaction, so it cannot tell that it has reached a high watermark, nor
 * that a poll is over. This consumer can, and tells it around each poll.
 */
final class ActiveConsumer extends BoundedConsumer {
    private final OpenShards shards;

    ActiveConsumer(Map<String, Object> config, OpenShards shards) {
        super(config);
        this.shards = shards;
    }

    @Override
    public ConsumerRecords<byte[], byte[]> poll(Duration timeout) {
        settle();
        ConsumerRecords<byte[], byte[]> records = super.poll(timeout);
        NewerFormatException.check(records);
        for (TopicPartition partition : records.partitions()) {
            ViewProcessor processor = shards.processor(partition);
            if (processor == null) {
                throw new IllegalStateException("Streams fetched " + partition + " before its store was restored");
            }
            var polled = records.records(partition);
            processor.polled(
                    polled.get(0).offset(), polled.get(polled.size() - 1).offset());
        }
        settle();
        return records;
    }

    private void settle() {
        for (TopicPartition partition : assignment()) {
            ViewProcessor processor = shards.processor(partition);
            if (processor != null) {
                processor.takeStart().ifPresent(start -> seek(partition, start));
                processor.settle(Kafka.position(this, partition));
            }
        }
    }
}
