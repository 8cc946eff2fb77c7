package dev.millrace.sync.subscribers;

import dev.millrace.sync.log.ChunkReader;
import dev.millrace.sync.log.LogChunk;
import java.util.List;
import java.util.function.Predicate;
import org.apache.kafka.common.TopicPartition;

/**
 * How far a subscriber's position is behind the end of a feed. Offsets have gaps, so the changes are counted.
 *
 * @param changes at most {@link #MAX_COUNTED}
 * @param seconds the age of the oldest change that the subscriber has not read
 */
record SubscriberLag(long changes, double seconds) {
    static final int MAX_COUNTED = 10_000;

    static SubscriberLag measure(
            ChunkReader chunks,
            List<TopicPartition> partitions,
            long[] offsets,
            long[] ends,
            Predicate<byte[]> countsKey,
            long nowMillis) {
        long changes = 0;

        long oldest = nowMillis;
        for (int i = 0; i < ends.length; i++) {
            for (long at = offsets[i]; at < ends[i] && changes < MAX_COUNTED; ) {
                LogChunk chunk = chunks.read(partitions.get(i), at, () -> {});
                for (int index = chunk.indexOf(at), last = chunk.indexOf(ends[i]); index < last; index++) {
                    if (countsKey.test(chunk.key(index))) {
                        changes++;
                        oldest = Math.min(oldest, chunk.timestamp(index));
                    }
                }
                at = chunk.to();
            }
        }
        return new SubscriberLag(Math.min(changes, MAX_COUNTED), (nowMillis - oldest) / 1_000.0);
    }
}
