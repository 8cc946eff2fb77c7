package dev.millrace.sync.subscribers;

import dev.millrace.sync.log.Chunk;
import dev.millrace.sync.log.Chunks;
import java.util.List;
import java.util.function.Predicate;
import org.apache.kafka.common.TopicPartition;

/**
 * What lies between a subscriber's position and the end of a feed. Offsets have gaps, so the changes are counted.
 *
 * @param changes up to {@link #MOST_COUNTED}
 * @param seconds the age of the oldest change not yet taken
 */
record Lag(long changes, double seconds) {
    static final int MOST_COUNTED = 10_000;

    static Lag measure(
            Chunks chunks, List<TopicPartition> partitions, long[] offsets, long[] ends, Predicate<byte[]> countsKey) {
        long changes = 0;
        long now = System.currentTimeMillis();
        long oldest = now;
        for (int i = 0; i < ends.length; i++) {
            for (long at = offsets[i]; at < ends[i] && changes < MOST_COUNTED; ) {
                Chunk chunk = chunks.read(partitions.get(i), at, () -> {});
                for (int index = chunk.indexOf(at), last = chunk.indexOf(ends[i]); index < last; index++) {
                    if (countsKey.test(chunk.key(index))) {
                        changes++;
                        oldest = Math.min(oldest, chunk.timestamp(index));
                    }
                }
                at = chunk.to();
            }
        }
        return new Lag(Math.min(changes, MOST_COUNTED), (now - oldest) / 1_000.0);
    }
}
