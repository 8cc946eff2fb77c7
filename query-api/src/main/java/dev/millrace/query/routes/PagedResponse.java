package dev.millrace.query.routes;

import dev.millrace.platform.memory.MemoryLease;
import dev.millrace.platform.memory.MemoryScope;
import dev.millrace.query.read.ReadService;
import dev.millrace.schemas.json.JsonOutput;
import dev.millrace.schemas.wire.Rendering;
import dev.millrace.web.http.JsonArrayWriter;
import dev.millrace.web.http.Reply;
import dev.millrace.web.http.StreamedBody;
import dev.millrace.web.http.WodPaging;
import java.util.Iterator;
import java.util.function.BiConsumer;
import java.util.function.Function;
import java.util.function.Supplier;
import java.util.function.UnaryOperator;
import org.jspecify.annotations.Nullable;

/**
 * Renders one page of a sequence: a context, the items, and a token that continues after the last item.
 *
 * @param open returns the items after a position; it is called again for each step of a long response
 * @param position where an item is in the sequence; positions ascend in {@link ReadService#ID_ORDER}
 * @param token encodes a position
 */
record PagedResponse<T>(
        Rendering rendering,
        Function<String, Iterator<T>> open,
        Function<T, String> position,
        BiConsumer<T, Supplier<JsonOutput>> write,
        UnaryOperator<String> token) {

    private static final int MAX_BUFFERED_BYTES = 1 << 20;

    /** Streams the page, and always closes it with a continuation. */
    Reply uda(String after, long limit) {
        String type = rendering.format() == Rendering.Format.JSON_LD ? Reply.JSON_LD : Reply.JSON;
        return Reply.written(type, new PageWriter(after, limit, true));
    }

    /** The token goes in a header, so a page that is too large to buffer is read twice: first to find where it ends. */
    Reply wod(String after, long take, boolean continuation) {
        PageWriter page = new PageWriter(after, take, continuation);
        if (take == Long.MAX_VALUE) {
            return Reply.written(Reply.JSON, page);
        }
        JsonOutput buffered = new JsonOutput(4096);
        boolean more = StreamedBody.fill(page, buffered, MAX_BUFFERED_BYTES);
        MemoryLease.hold(3L * Math.min(buffered.size(), MAX_BUFFERED_BYTES));
        if (!more) {
            return page.withNext(Reply.bytes(Reply.JSON, buffered.toBytes()));
        }
        String resumeAt = page.last;

        while (page.remaining > 0 && page.items().hasNext()) {
            page.take();
        }
        Reply reply = page.withNext(Reply.written(Reply.JSON, buffered.toBytes(), page));
        page.rewind(resumeAt);
        return reply;
    }

    private final class PageWriter implements StreamedBody.ChunkWriter {
        private final JsonArrayWriter array = JsonArrayWriter.withContext(rendering, this::elements);
        private final boolean continuation;
        private @Nullable Iterator<T> items;
        private @Nullable MemoryScope fetched;
        private long remaining;
        private String last;

        /** On a second pass, the position at which the first one ended. */
        private @Nullable String end;

        PageWriter(String after, long limit, boolean continuation) {

            this.last = after;
            this.remaining = limit;
            this.continuation = continuation;
        }

        @Override
        public boolean write(JsonOutput out) {
            return array.write(out);
        }

        @Override
        public void suspend() {
            items = null;
            if (fetched != null) {
                fetched.release();
                fetched = null;
            }
        }

        Iterator<T> items() {
            if (items == null) {
                fetched = new MemoryScope();
                items = fetched.replace(() -> open.apply(last));
            }
            return items;
        }

        private boolean elements(Supplier<JsonOutput> element) {
            if (remaining > 0 && items().hasNext()) {
                T item = take();
                if (end == null || ReadService.ID_ORDER.compare(last, end) <= 0) {
                    write.accept(item, element);
                    return true;
                }
            }
            if (continuation) {
                rendering.continuation(token.apply(end != null ? end : last), element.get());
            }
            return false;
        }

        T take() {
            T item = items().next();
            last = position.apply(item);
            remaining--;
            return item;
        }

        void rewind(String to) {
            end = last;
            last = to;
            suspend();
            remaining = Long.MAX_VALUE;
        }

        Reply withNext(Reply reply) {
            return reply.header(WodPaging.NEXT_HEADER, items().hasNext() ? token.apply(last) : null);
        }
    }
}
