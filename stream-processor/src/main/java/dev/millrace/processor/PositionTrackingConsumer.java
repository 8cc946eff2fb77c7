package dev.millrace.processor;

import dev.millrace.platform.log.BoundedConsumer;
import dev.millrace.platform.log.KafkaClients;
import java.time.Duration;
import java.util.Map;
import org.apache.kafka.clients.consumer.ConsumerRecords;
import org.apache.kafka.common.TopicPartition;

/**
 * The main consumer of a stream thread.
 *
 * <p>Streams restores a store up to the end offset that its admin client reports, and then continues from the group's committed
 * offset. A stale answer would leave a gap between the two, so this consumer starts each task at its store's own position.
 *
 * <p>A processor never sees the marker that ends a transaction, so it cannot tell that it has reached a high watermark, nor
 * that a poll is over. This consumer can, and reports both before and after each poll.
 */
final class PositionTrackingConsumer extends BoundedConsumer {
    private final OpenShards shards;

    PositionTrackingConsumer(Map<String, Object> config, OpenShards shards) {
        super(config);
        this.shards = shards;
    }

    @Override
    public ConsumerRecords<byte[], byte[]> poll(Duration timeout) {
        reportPositions();
        ConsumerRecords<byte[], byte[]> records = super.poll(timeout);
        NewerFormatException.check(records);
        for (TopicPartition partition : records.partitions()) {
            ViewProcessor processor = shards.processor(partition);
            if (processor == null) {
                throw new IllegalStateException("Streams fetched " + partition + " before its store was restored");
            }
            var polled = records.records(partition);
            processor.onPolled(
                    polled.get(0).offset(), polled.get(polled.size() - 1).offset());
        }
        reportPositions();
        return records;
    }

    private void reportPositions() {
        for (TopicPartition partition : assignment()) {
            ViewProcessor processor = shards.processor(partition);
            if (processor != null) {
                processor.takeStartOffset().ifPresent(start -> seek(partition, start));
                processor.applyAndPublish(KafkaClients.position(this, partition));
            }
        }
    }
}
