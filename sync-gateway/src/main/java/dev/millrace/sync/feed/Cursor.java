package dev.millrace.sync.feed;

import dev.millrace.sync.log.Chunk;
import dev.millrace.sync.log.Chunks;
import dev.millrace.sync.log.Tail;
import java.util.Arrays;
import java.util.concurrent.CompletableFuture;
import org.apache.kafka.common.TopicPartition;

/** One reader's place in a feed, and the ends up to which it reads. It holds no records, and serves one thread at a time. */
public final class Cursor {
    private final Source source;
    private final Chunks chunks;
    private final long[] offsets;
    private final long[] ends;

    /** The partition being read. Partitions take turns, so that a busy one does not keep the others waiting. */
    private int partition;

    /** Whether this has read past the end of a chunk, as a long read does, and so is likely to want the next ones. */
    private boolean passedAChunk;

    Cursor(Source source, Chunks chunks, long[] offsets, long[] ends) {
        this.source = source;
        this.chunks = chunks;
        this.offsets = offsets.clone();
        this.ends = ends.clone();
        Arrays.setAll(this.ends, i -> Math.max(offsets[i], ends[i]));
    }

    public Source source() {
        return source;
    }

    public long[] offsets() {
        return offsets.clone();
    }

    /** Resumes where this stands. */
    public String token() {
        return source.token(offsets);
    }

    /** Resumes at the ends. */
    public String endToken() {
        return source.token(ends);
    }

    /** Resumes at an offset that the source has just given to the sink. */
    public String tokenAt(long next) {
        long[] at = offsets.clone();
        at[partition] = next;
        return source.token(at);
    }

    public boolean atEnd() {
        return Arrays.equals(offsets, ends);
    }

    /** Another cursor at the same place. */
    public Cursor copy() {
        Cursor copy = new Cursor(source, chunks, offsets, ends);
        copy.partition = partition;
        return copy;
    }

    /** Makes this stop where another stands. */
    public void endAt(Cursor other) {
        System.arraycopy(other.offsets, 0, ends, 0, ends.length);
    }

    /** Moves the ends on to these, and says whether any moved. */
    public boolean extend(long[] later) {
        long[] before = ends.clone();
        Arrays.setAll(ends, i -> Math.max(ends[i], later[i]));
        return !Arrays.equals(before, ends);
    }

    /** Moves the ends on to where the tail has read. */
    public void extend(Tail tail) {
        tail.raise(source.partitions(), ends);
    }

    /** See {@link Tail#await}. */
    public CompletableFuture<Void> awaitChange(Tail tail) {
        return tail.await(source.partitions(), offsets);
    }

    /** Reads on until the sink is full or the ends are reached. This blocks. */
    public void read(Source.Sink sink) {
        while (!sink.full() && !atEnd()) {
            source.check();
            Chunk chunk = chunks.read(turn(), offsets[partition], source::check);
            if (passedAChunk) {
                chunks.readAhead(
                        chunk,
                        ends[partition],
                        source::check,
                        sink instanceof Source.EntitySink ? unused -> {} : source::prepare);
            }
            take(chunk, sink);
        }
    }

    /** Like {@link #read}, but only as far as it can go without waiting. */
    public void readCached(Source.Sink sink) {
        while (!sink.full() && !atEnd()) {
            Chunk chunk = chunks.cached(turn(), offsets[partition]);
            if (chunk == null || !source.quick(chunk)) {
                return;
            }
            take(chunk, sink);
        }
    }

    private TopicPartition turn() {
        while (offsets[partition] == ends[partition]) {
            partition = (partition + 1) % offsets.length;
        }
        return source.partitions().get(partition);
    }

    private void take(Chunk chunk, Source.Sink sink) {
        int first = chunk.indexOf(offsets[partition]);
        int last = chunk.indexOf(ends[partition]);
        int stopped = first == last ? last : source.emit(chunk, first, last, sink);
        offsets[partition] = stopped < last ? chunk.offset(stopped) : Math.min(chunk.to(), ends[partition]);
        passedAChunk |= offsets[partition] == chunk.to();
        partition = (partition + 1) % offsets.length;
    }
}
