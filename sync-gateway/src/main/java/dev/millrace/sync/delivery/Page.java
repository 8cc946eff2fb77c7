package dev.millrace.sync.delivery;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.millrace.schemas.json.JsonOutput;
import dev.millrace.sync.feed.Cursor;
import dev.millrace.sync.feed.Source;
import dev.millrace.sync.feed.Sources;
import dev.millrace.web.http.Body;
import dev.millrace.web.http.Paging;
import dev.millrace.web.http.Reply;
import java.util.Arrays;
import java.util.UUID;
import java.util.function.Supplier;

/**
 * One answer with an end: a JSON array or lines. Its first part is read at once. If that is all of it, its token and its
 * tag are exact; the rest of a longer one is streamed.
 */
final class Page implements Source.Sink, Body.Writer {
    private static final int FIRST_BYTES = 1 << 20;
    private static final int LEAST_GZIPPED_BYTES = 1_024;
    private static final String TOKEN_HEADER = "Millrace-Changes-Token";

    private final FeedRequest request;
    private final Cursor cursor;
    private final boolean reset;
    private final boolean lines;
    private final String from;
    private JsonOutput out = new JsonOutput(4_096);
    private long left;
    private int room = FIRST_BYTES;

    Page(FeedRequest request, Sources sources, Cursor cursor, boolean reset) {
        this.request = request;
        this.cursor = cursor;
        this.reset = reset;
        this.lines = request.type().equals(FeedRequest.NDJSON);
        this.from = cursor.token();
        this.left = request.limit();
        if (!lines) {
            cursor.source().rendering().context(out.raw('['));
        }
        room += out.size();
        // A version that was passed over has a later one, and a page must not be empty while that remains.
        long[] before;
        do {
            before = cursor.offsets();
            cursor.read(this);
        } while (empty()
                && cursor.source().skipsSuperseded()
                && !Arrays.equals(before, cursor.offsets())
                && sources.extend(cursor));
    }

    boolean empty() {
        return left == request.limit();
    }

    Reply reply() {
        if (left <= 0 || cursor.atEnd()) {
            close();
            byte[] bytes = out.toBytes();
            boolean gzip = request.gzip() && bytes.length >= LEAST_GZIPPED_BYTES;
            return tagged(cursor.token(), true, gzip, () -> Reply.bytes(request.type(), gzip ? Gzip.of(bytes) : bytes));
        }
        boolean limited = request.limit() != Long.MAX_VALUE;
        boolean tokenFirst = request.wod() || lines;
        if (limited && tokenFirst) {
            endWhereTheLimitDoes();
        }
        byte[] first = out.toBytes();
        out = new JsonOutput(0);
        return tagged(
                cursor.endToken(),
                tokenFirst || !limited,
                request.gzip(),
                () -> Reply.stream(request.type(), request.compressed(Body.of(first, this))));
    }

    /** The token goes in a header, so the rest of the page is walked twice. */
    private void endWhereTheLimitDoes() {
        Cursor ahead = cursor.copy();
        ahead.read(new Source.Sink() {
            private long uncounted = left;

            @Override
            public void element(byte[] bytes, int start, int end, long next) {
                uncounted--;
            }

            @Override
            public boolean full() {
                return uncounted <= 0;
            }
        });
        cursor.endAt(ahead);
        left = Long.MAX_VALUE;
    }

    /** The tag is weak: compaction may drop versions from between two tokens, which leaves the meaning as it was. */
    private Reply tagged(String to, boolean endsThere, boolean compressed, Supplier<Reply> body) {
        String page =
                String.join(" ", from, to, request.type(), Long.toString(request.limit()), Boolean.toString(reset));
        String tag = "\"" + UUID.nameUUIDFromBytes(page.getBytes(UTF_8)) + "\"";
        boolean unchanged = request.call().headers("If-None-Match").stream()
                .anyMatch(tags -> tags.contains(tag) || tags.equals("*"));
        return request.finish(unchanged ? Reply.empty(304) : body.get(), reset, compressed && !unchanged)
                .header("ETag", "W/" + tag)
                .header(request.wod() ? Paging.NEXT_HEADER : TOKEN_HEADER, endsThere ? to : null);
    }

    @Override
    public boolean write(JsonOutput piece) {
        out = piece;
        room = Body.PIECE_BYTES;
        cursor.read(this);
        boolean more = left > 0 && !cursor.atEnd();
        if (!more) {
            close();
        }
        out = new JsonOutput(0);
        return more;
    }

    private void close() {
        if (lines) {
            return;
        }
        if (!request.wod() || Paging.wantsContinuation(request.call())) {
            cursor.source().rendering().continuation(cursor.token(), out.raw(','));
        }
        out.raw(']');
    }

    @Override
    public void element(byte[] bytes, int start, int end, long next) {
        left--;
        if (lines) {
            out.raw(bytes, start, end).raw('\n');
        } else {
            out.raw(',').raw(bytes, start, end);
        }
    }

    @Override
    public boolean full() {
        return left <= 0 || out.size() >= room;
    }
}
