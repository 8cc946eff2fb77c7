package dev.millrace.sync.log;

import static java.util.Objects.requireNonNull;
import static java.util.Objects.requireNonNullElse;

import dev.millrace.platform.memory.HeapPlan;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.Map;
import java.util.NavigableMap;
import java.util.TreeMap;
import org.apache.kafka.common.TopicPartition;
import org.jspecify.annotations.Nullable;

/** A least-recently-used cache of chunks. A chunk stays valid after compaction: it only has extra versions. */
final class ChunkCache {
    private final long capacity;
    private final Map<TopicPartition, NavigableMap<Long, LogChunk>> byOffset = new HashMap<>();

    /** Each chunk's weight when it was last used, least recently used first. */
    private final Map<LogChunk, Long> weights = new LinkedHashMap<>(64, 0.75f, true);

    private long total;

    ChunkCache() {
        this(HeapPlan.ofProcess().feedCache());
    }

    ChunkCache(long capacity) {
        this.capacity = capacity;
    }

    /** A chunk that covers the offset, or null. */
    synchronized @Nullable LogChunk get(TopicPartition partition, long offset) {
        NavigableMap<Long, LogChunk> chunks = byOffset.get(partition);
        Map.Entry<Long, LogChunk> found = chunks == null ? null : chunks.floorEntry(offset);
        if (found == null || found.getValue().to() <= offset) {
            return null;
        }
        touchAndEvict(found.getValue());
        return found.getValue();
    }

    /**
     * Drops the chunks that the new one covers or replaces, so that a lookup by offset never lands in a shorter one.
     */
    synchronized void put(LogChunk chunk) {
        NavigableMap<Long, LogChunk> chunks = byOffset.get(chunk.partition());
        if (chunks != null) {
            chunks.subMap(chunk.from(), chunk.to()).values().stream()
                    .filter(inside -> inside.to() <= chunk.to() || inside.from() == chunk.from())
                    .toList()
                    .forEach(this::remove);
        }
        byOffset.computeIfAbsent(chunk.partition(), unused -> new TreeMap<>()).put(chunk.from(), chunk);
        touchAndEvict(chunk);
    }

    private void touchAndEvict(LogChunk chunk) {
        long weight = chunk.weight();
        total += weight - requireNonNullElse(weights.put(chunk, weight), 0L);
        while (total > capacity && weights.size() > 1) {
            remove(weights.keySet().iterator().next());
        }
    }

    private void remove(LogChunk chunk) {
        total -= requireNonNull(weights.remove(chunk));
        byOffset.computeIfPresent(chunk.partition(), (unused, chunks) -> {
            chunks.remove(chunk.from());
            return chunks.isEmpty() ? null : chunks;
        });
    }

    /** Counts a chunk's new rendering. */
    synchronized void reweigh(LogChunk chunk) {
        if (weights.containsKey(chunk)) {
            touchAndEvict(chunk);
        }
    }
}
