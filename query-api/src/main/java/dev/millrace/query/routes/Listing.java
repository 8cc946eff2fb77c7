package dev.millrace.query.routes;

import dev.millrace.query.read.Reads;
import dev.millrace.schemas.json.JsonOutput;
import dev.millrace.schemas.wire.Rendering;
import dev.millrace.web.http.ArrayWriter;
import dev.millrace.web.http.Body;
import dev.millrace.web.http.Call;
import dev.millrace.web.http.Paging;
import dev.millrace.web.http.Reply;
import java.util.Iterator;
import java.util.function.BiConsumer;
import java.util.function.Function;
import java.util.function.Supplier;
import java.util.function.UnaryOperator;
import org.jspecify.annotations.Nullable;

/**
 * A sequence that is answered in pages: a context, items, and a token that continues after the last.
 *
 * @param open gives the items after a place, which is any text that {@code place} gave
 * @param token makes the token for a place
 */
record Listing<T>(
        Rendering rendering,
        Function<String, Iterator<T>> open,
        Function<T, String> place,
        BiConsumer<T, Supplier<JsonOutput>> write,
        UnaryOperator<String> token) {

    private static final int MOST_HELD_BYTES = 1 << 20;

    /** Streams the page, and always closes it with a continuation. */
    Reply uda(String after, long limit) {
        String type = rendering.format() == Rendering.Format.JSON_LD ? Reply.JSON_LD : Reply.JSON;
        return Reply.written(type, new Page(after, limit, true));
    }

    /** The token goes in a header, so a page that is too large to hold is walked twice: first to find where it ends. */
    Reply wod(Call call, String after) {
        long take = call.limit("take");
        boolean continuation = Paging.wantsContinuation(call);
        Page page = new Page(after, take, continuation);
        if (take == Long.MAX_VALUE) {
            return Reply.written(Reply.JSON, page);
        }
        JsonOutput held = new JsonOutput(4096);
        if (!Body.fill(page, held, MOST_HELD_BYTES)) {
            return page.withNext(Reply.bytes(Reply.JSON, held.toBytes()));
        }
        String resumeAt = page.last;

        while (page.left > 0 && page.items.hasNext()) {
            page.take();
        }
        Reply reply = page.withNext(Reply.stream(Reply.JSON, Body.of(held.toBytes(), page)));
        page.rewind(resumeAt);
        return reply;
    }

    private final class Page implements Body.Writer {
        private final ArrayWriter array = ArrayWriter.withContext(rendering, this::elements);
        private final boolean continuation;
        private Iterator<T> items;
        private long left;
        private String last;

        /** On a second walk, the place that the first one reached. */
        private @Nullable String end;

        Page(String after, long limit, boolean continuation) {
            this.items = open.apply(after);
            this.last = after;
            this.left = limit;
            this.continuation = continuation;
        }

        @Override
        public boolean write(JsonOutput out) {
            return array.write(out);
        }

        private boolean elements(Supplier<JsonOutput> element) {
            if (left > 0 && items.hasNext()) {
                T item = take();
                if (end == null || Reads.ID_ORDER.compare(last, end) <= 0) {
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
            T item = items.next();
            last = place.apply(item);
            left--;
            return item;
        }

        void rewind(String to) {
            end = last;
            items = open.apply(to);
            left = Long.MAX_VALUE;
        }

        Reply withNext(Reply reply) {
            return reply.header(Paging.NEXT_HEADER, items.hasNext() ? token.apply(last) : null);
        }
    }
}
