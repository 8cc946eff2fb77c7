package dev.millrace.sync.feed;

import dev.millrace.schemas.wire.Rendering;
import dev.millrace.sync.log.Chunks;
import java.util.ArrayDeque;
import java.util.Arrays;
import java.util.Deque;
import java.util.List;

/** A dataset's changes, newest first, one partition after the other. Its offsets are those below which it reads next. */
public final class Backwards {
    private static final int MOST_HELD_BYTES = 4 << 20;
    private static final int FIRST_WINDOW = 256;

    private record Element(byte[] bytes, long offset) {}

    private final Source source;
    private final Chunks chunks;
    private final long[] offsets;
    private long window = FIRST_WINDOW;

    Backwards(Source source, Chunks chunks, long[] offsets) {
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

    /** The next elements, at most so many; none only at the start of the feed. */
    public List<byte[]> next(long most) {
        for (int partition = 0; partition < offsets.length; partition++) {
            while (offsets[partition] > 0) {
                long from = Math.max(0, offsets[partition] - window);
                Deque<Element> newest = new ArrayDeque<>();
                boolean all = readWindow(partition, from, most, newest);
                offsets[partition] = all ? from : newest.getLast().offset;
                // Compaction leaves gaps of any size, which a growing window crosses quickly.
                window = newest.isEmpty() ? window * 4 : FIRST_WINDOW;
                if (!newest.isEmpty()) {
                    return newest.stream().map(Element::bytes).toList();
                }
            }
        }
        return List.of();
    }

    /** Kafka reads only forwards, so this keeps the last elements of a window, and says whether those were all. */
    private boolean readWindow(int partition, long from, long most, Deque<Element> newest) {
        long[] starts = offsets.clone();
        starts[partition] = from;
        var sink = new Source.Sink() {
            long held;
            boolean all = true;

            @Override
            public void element(byte[] bytes, int start, int end, long next) {
                newest.addFirst(new Element(Arrays.copyOfRange(bytes, start, end), next - 1));
                held += end - start;
                while (newest.size() > most || (held > MOST_HELD_BYTES && newest.size() > 1)) {
                    held -= newest.removeLast().bytes.length;
                    all = false;
                }
            }

            @Override
            public boolean full() {
                return false;
            }
        };
        new Cursor(source, chunks, starts, offsets).read(sink);
        return sink.all;
    }
}
