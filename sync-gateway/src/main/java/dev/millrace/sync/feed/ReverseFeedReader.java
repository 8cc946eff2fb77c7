package dev.millrace.sync.feed;

import dev.millrace.platform.memory.MemoryLease;
import dev.millrace.schemas.wire.Rendering;
import dev.millrace.sync.log.ChunkReader;
import java.util.ArrayDeque;
import java.util.Arrays;
import java.util.Deque;
import java.util.List;

/** Reads a dataset's changes newest first, one partition after the other. Its offsets are exclusive upper bounds. */
public final class ReverseFeedReader {
    private static final int MAX_BUFFERED_BYTES = 4 << 20;
    private static final int INITIAL_WINDOW = 256;

    private record BufferedElement(byte[] bytes, long offset) {}

    private final FeedSource source;
    private final ChunkReader chunks;
    private final long[] offsets;
    private long window = INITIAL_WINDOW;

    ReverseFeedReader(FeedSource source, ChunkReader chunks, long[] offsets) {
        this.source = source;
        this.chunks = chunks;
        this.offsets = offsets.clone();
    }

    public Rendering rendering() {
        return source.rendering();
    }

    public String token() {
        return source.token(offsets);
    }

    /** At most {@code limit} further elements. Empty only at the start of the feed. */
    public List<byte[]> next(long limit) {
        for (int partition = 0; partition < offsets.length; partition++) {
            while (offsets[partition] > 0) {
                long from = Math.max(0, offsets[partition] - window);
                Deque<BufferedElement> newest = new ArrayDeque<>();
                boolean all = readWindow(partition, from, limit, newest);
                offsets[partition] = all ? from : newest.getLast().offset;
                // Compaction leaves gaps of any size, which a growing window crosses quickly.
                window = newest.isEmpty() ? window * 4 : INITIAL_WINDOW;
                if (!newest.isEmpty()) {
                    return newest.stream().map(BufferedElement::bytes).toList();
                }
            }
        }
        return List.of();
    }

    /** Kafka reads only forwards, so this keeps the last elements of a window. Returns whether it kept them all. */
    private boolean readWindow(int partition, long from, long limit, Deque<BufferedElement> newest) {
        long[] starts = offsets.clone();
        starts[partition] = from;
        var sink = new FeedSource.FeedSink() {
            long buffered;
            boolean all = true;

            @Override
            public void element(byte[] bytes, int start, int end, long next) {
                MemoryLease.use(3L * Math.min(buffered + end - start, MAX_BUFFERED_BYTES));
                newest.addFirst(new BufferedElement(Arrays.copyOfRange(bytes, start, end), next - 1));
                buffered += end - start;
                while (newest.size() > limit || (buffered > MAX_BUFFERED_BYTES && newest.size() > 1)) {
                    buffered -= newest.removeLast().bytes.length;
                    all = false;
                }
            }

            @Override
            public boolean full() {
                return false;
            }
        };
        new FeedCursor(source, chunks, starts, offsets).read(sink);
        return sink.all;
    }
}
