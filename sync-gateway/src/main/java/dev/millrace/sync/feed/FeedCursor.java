package dev.millrace.sync.feed;

import dev.millrace.sync.log.ChunkReader;
import dev.millrace.sync.log.LogChunk;
import dev.millrace.sync.log.TailReader;
import java.util.Arrays;
import java.util.concurrent.CompletableFuture;
import org.apache.kafka.common.TopicPartition;

/**
 * One reader's position in a feed, and the end offsets at which it stops. It holds no records and is not thread-safe.
 */
public final class FeedCursor {
    private final FeedSource source;
    private final ChunkReader chunks;
    private final long[] offsets;
    private final long[] ends;

    /** The partition being read. Partitions are read round-robin, so that a busy one does not starve the others. */
    private int partition;

    /** Whether this has read past the end of a chunk. That suggests a long read, which gains from read-ahead. */
    private boolean crossedChunk;

    FeedCursor(FeedSource source, ChunkReader chunks, long[] offsets, long[] ends) {
        this.source = source;
        this.chunks = chunks;
        this.offsets = offsets.clone();
        this.ends = ends.clone();
        Arrays.setAll(this.ends, i -> Math.max(offsets[i], ends[i]));
    }

    public FeedSource source() {
        return source;
    }

    public long[] offsets() {
        return offsets.clone();
    }

    /** The token for the current position. */
    public String token() {
        return source.token(offsets);
    }

    /** The token for the end offsets. */
    public String endToken() {
        return source.token(ends);
    }

    /** The token for an offset that the source has just passed to the sink. */
    public String tokenAt(long next) {
        long[] at = offsets.clone();
        at[partition] = next;
        return source.token(at);
    }

    public boolean atEnd() {
        return Arrays.equals(offsets, ends);
    }

    /** An independent cursor at the same position. */
    public FeedCursor copy() {
        FeedCursor copy = new FeedCursor(source.copy(), chunks, offsets, ends);
        copy.partition = partition;
        return copy;
    }

    /** Sets the end offsets to another cursor's position. */
    public void endAt(FeedCursor other) {
        System.arraycopy(other.offsets, 0, ends, 0, ends.length);
    }

    /** Advances the end offsets to these, and returns whether any moved. */
    public boolean extend(long[] later) {
        long[] before = ends.clone();
        Arrays.setAll(ends, i -> Math.max(ends[i], later[i]));
        return !Arrays.equals(before, ends);
    }

    /** Advances the end offsets to the tail reader's position. */
    public void extend(TailReader tail) {
        tail.advanceEnds(source.partitions(), ends);
    }

    /** See {@link TailReader#await}. */
    public CompletableFuture<Void> awaitChange(TailReader tail) {
        return tail.await(source.partitions(), offsets);
    }

    /** Reads until the sink is full or the end offsets are reached. This blocks. */
    public void read(FeedSource.FeedSink sink) {
        while (!sink.full() && !atEnd()) {
            source.check();
            LogChunk chunk = chunks.read(nextPartition(), offsets[partition], source::check);
            if (crossedChunk) {
                chunks.readAhead(
                        chunk,
                        ends[partition],
                        source::check,
                        sink instanceof FeedSource.FeedEntitySink ? unused -> {} : source::prepare);
            }
            long weight = chunk.weight();
            consume(chunk, sink);
            if (chunk.weight() != weight) {
                chunks.reweigh(chunk);
            }
        }
    }

    /** Like {@link #read}, but stops where it would have to block. */
    public void readCached(FeedSource.FeedSink sink) {
        while (!sink.full() && !atEnd()) {
            LogChunk chunk = chunks.cached(nextPartition(), offsets[partition]);
            if (chunk == null || !source.canEmitWithoutBlocking(chunk)) {
                return;
            }
            consume(chunk, sink);
        }
    }

    private TopicPartition nextPartition() {
        partition = source.unfinishedPartition() < 0 ? partition : source.unfinishedPartition();
        while (offsets[partition] == ends[partition]) {
            partition = (partition + 1) % offsets.length;
        }
        return source.partitions().get(partition);
    }

    private void consume(LogChunk chunk, FeedSource.FeedSink sink) {
        int first = chunk.indexOf(offsets[partition]);
        int last = chunk.indexOf(ends[partition]);
        int stopped = first == last ? last : source.emit(chunk, first, last, sink);
        offsets[partition] = stopped < last ? chunk.offset(stopped) : Math.min(chunk.to(), ends[partition]);
        source.advance(offsets);
        crossedChunk |= offsets[partition] == chunk.to();
        partition = (partition + 1) % offsets.length;
    }
}
