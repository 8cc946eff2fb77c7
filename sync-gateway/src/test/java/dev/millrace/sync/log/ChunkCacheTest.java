package dev.millrace.sync.log;

import static dev.millrace.sync.log.InMemoryLog.chunk;
import static dev.millrace.sync.log.InMemoryLog.partition;
import static org.assertj.core.api.Assertions.assertThat;

import java.util.List;
import java.util.stream.LongStream;
import org.junit.jupiter.api.Test;

class ChunkCacheTest {

    @Test
    void aChunkIsFoundOnlyWithinItsRangeAndPartition() {
        LogChunk chunk = chunk(0, 5, 10);
        ChunkCache cache = cacheOf(Long.MAX_VALUE, chunk);
        assertThat(LongStream.of(4, 5, 9, 10).mapToObj(offset -> cache.get(partition(0), offset)))
                .containsExactly(null, chunk, chunk, null);
        assertThat(cache.get(partition(1), 5)).isNull();
    }

    @Test
    void aLongerChunkReplacesThoseThatItCovers() {
        LogChunk overlapping = chunk(0, 8, 20);
        LogChunk longer = chunk(0, 0, 10);
        ChunkCache cache = cacheOf(Long.MAX_VALUE, chunk(0, 2, 4), overlapping, longer);
        assertThat(cache.get(partition(0), 5)).isSameAs(longer);
        assertThat(cache.get(partition(0), 15)).isSameAs(overlapping);
    }

    @Test
    void theLeastRecentlyUsedChunkIsEvicted() {
        LogChunk first = chunk(0, 0, 1);
        ChunkCache cache = cacheOf(2 * first.weight(), first, chunk(0, 1, 2));
        cache.get(partition(0), 0);
        cache.put(chunk(0, 2, 3));
        assertThat(cache.get(partition(0), 0)).isSameAs(first);
        assertThat(cache.get(partition(0), 1)).isNull();
    }

    @Test
    void aChunkLargerThanTheCacheIsKeptUntilTheNext() {
        LogChunk large = chunk(0, 0, 1, 0);
        assertThat(cacheOf(1, large).get(partition(0), 0)).isSameAs(large);
    }

    private static ChunkCache cacheOf(long capacity, LogChunk... chunks) {
        ChunkCache cache = new ChunkCache(capacity);
        List.of(chunks).forEach(cache::put);
        return cache;
    }
}
