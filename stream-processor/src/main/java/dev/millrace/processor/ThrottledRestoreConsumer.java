package dev.millrace.processor;

import dev.millrace.platform.log.BoundedConsumer;
import java.time.Duration;
import java.util.Collection;
import java.util.HashMap;
import java.util.HashSet;
import java.util.Map;
import java.util.Set;
import org.apache.kafka.clients.consumer.ConsumerRecords;
import org.apache.kafka.clients.consumer.OffsetOutOfRangeException;
import org.apache.kafka.common.TopicPartition;

/**
 * The consumer that restores stores and keeps standbys up to date.
 *
 * <p>Streams lets a standby apply records only up to the active task's committed offset, and keeps all later ones on the
 * heap. So this consumer pauses a partition until its store has applied the last poll. A standby then holds one poll
 * at most, and catches up at full speed after each commit. While the standbys together hold more than one
 * full poll, all of them pause.
 */
final class ThrottledRestoreConsumer extends BoundedConsumer {
    private final OpenShards shards;

    /** The offset of the last record that Streams was given from each partition since its last seek. */
    private final Map<TopicPartition, Long> lastPolled = new HashMap<>();

    private final Map<TopicPartition, Long> lastBytes = new HashMap<>();

    ThrottledRestoreConsumer(Map<String, Object> config, OpenShards shards) {
        super(config);
        this.shards = shards;
    }

    @Override
    public ConsumerRecords<byte[], byte[]> poll(Duration timeout) {
        Set<TopicPartition> waiting = new HashSet<>(assignment());
        waiting.removeAll(paused());
        long held = waiting.stream()
                .filter(partition -> !hasAppliedLastPoll(partition))
                .mapToLong(partition -> lastBytes.getOrDefault(partition, 0L))
                .sum();
        waiting.removeIf(
                partition -> hasAppliedLastPoll(partition) && (held <= MAX_POLL_BYTES || !isStandby(partition)));
        pause(waiting);
        try {
            ConsumerRecords<byte[], byte[]> records = super.poll(timeout);
            NewerFormatException.check(records);
            for (TopicPartition partition : records.partitions()) {
                var polled = records.records(partition);
                lastPolled.put(partition, polled.get(polled.size() - 1).offset());
                lastBytes.put(
                        partition,
                        polled.stream()
                                .mapToLong(record -> Math.max(0, record.serializedValueSize()))
                                .sum());
            }
            return records;
        } catch (OffsetOutOfRangeException e) {
            // Streams would read the log again into the same store, and keep what the log has lost.
            for (TopicPartition partition : e.partitions()) {
                ViewStateStore store = shards.store(partition);
                if (store != null) {
                    throw store.aheadOfLog();
                }
            }
            throw e;
        } finally {
            resume(waiting);
        }
    }

    private boolean isStandby(TopicPartition partition) {
        ViewStateStore store = shards.store(partition);
        return store != null && store.isStandby();
    }

    private boolean hasAppliedLastPoll(TopicPartition partition) {
        ViewStateStore store = shards.store(partition);
        return store == null || store.position() > lastPolled.getOrDefault(partition, -1L);
    }

    @Override
    public void seek(TopicPartition partition, long offset) {
        lastPolled.remove(partition);
        super.seek(partition, offset);
    }

    @Override
    public void seekToBeginning(Collection<TopicPartition> partitions) {
        partitions.forEach(lastPolled::remove);
        super.seekToBeginning(partitions);
    }
}
