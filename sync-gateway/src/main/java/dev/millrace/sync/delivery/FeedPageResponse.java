package dev.millrace.sync.delivery;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.millrace.platform.memory.MemoryLease;
import dev.millrace.schemas.json.JsonOutput;
import dev.millrace.sync.feed.FeedCursor;
import dev.millrace.sync.feed.FeedService;
import dev.millrace.sync.feed.FeedSource;
import dev.millrace.web.http.Reply;
import dev.millrace.web.http.StreamedBody;
import dev.millrace.web.http.WodPaging;
import java.util.Arrays;
import java.util.UUID;
import java.util.function.Supplier;

/**
 * One finite response: a JSON array or NDJSON. Its first piece is read at once. If that is the whole page, its token
 * and ETag are exact. The rest of a longer page is streamed.
 */
final class FeedPageResponse implements FeedSource.FeedSink, StreamedBody.ChunkWriter {
    private static final int FIRST_PIECE_BYTES = 1 << 20;
    private static final int MIN_GZIP_BYTES = 1_024;
    private static final String TOKEN_HEADER = "Millrace-Changes-Token";

    private final FeedRequest request;
    private final FeedCursor cursor;
    private final boolean reset;
    private final boolean ndjson;
    private final String from;
    private JsonOutput out = new JsonOutput(4_096);
    private long remaining;
    private int maxBytes = FIRST_PIECE_BYTES;

    FeedPageResponse(FeedRequest request, FeedService sources, FeedCursor cursor, boolean reset) {
        this.request = request;
        this.cursor = cursor;
        this.reset = reset;
        this.ndjson = request.type().equals(FeedRequest.NDJSON);
        this.from = cursor.token();
        this.remaining = request.limit();
        if (!ndjson) {
            cursor.source().rendering().context(out.raw('['));
        }
        maxBytes += out.size();
        // A skipped version has a later one, and a page must not be empty while that is still to be sent.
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
        return remaining == request.limit();
    }

    Reply reply() {
        if (remaining <= 0 || cursor.atEnd()) {
            writeEnd();
            byte[] bytes = out.toBytes();
            out = new JsonOutput(0);
            boolean gzip = request.gzip() && bytes.length >= MIN_GZIP_BYTES;
            return withEtag(
                    cursor.token(), true, gzip, () -> Reply.bytes(request.type(), gzip ? GzipBody.of(bytes) : bytes));
        }
        boolean limited = request.limit() != Long.MAX_VALUE;
        boolean tokenFirst = request.wod() || ndjson;
        if (limited && tokenFirst) {
            endCursorAtLimit();
        }
        byte[] first = out.toBytes();
        out = new JsonOutput(0);
        return withEtag(
                cursor.endToken(),
                tokenFirst || !limited,
                request.gzip(),
                () -> Reply.written(request.type(), first, this).encodedWith(request.gzip() ? GzipBody::new : null));
    }

    /** The token goes in a header, so the rest of the page is read twice: here to count, and later to send. */
    private void endCursorAtLimit() {
        FeedCursor ahead = cursor.copy();
        ahead.read(new FeedSource.FeedSink() {
            private long uncounted = remaining;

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
        remaining = Long.MAX_VALUE;
    }

    /** The ETag is weak: compaction may drop versions between two tokens, which does not change the meaning. */
    private Reply withEtag(String to, boolean endsThere, boolean compressed, Supplier<Reply> body) {
        String page =
                String.join(" ", from, to, request.type(), Long.toString(request.limit()), Boolean.toString(reset))
                        + (request.call().isPeer() ? " peer" : "");
        String tag = "\"" + UUID.nameUUIDFromBytes(page.getBytes(UTF_8)) + "\"";
        boolean unchanged = request.call().headers("If-None-Match").stream()
                .anyMatch(tags -> tags.contains(tag) || tags.equals("*"));
        return request.withFeedHeaders(unchanged ? Reply.empty(304) : body.get(), reset, compressed && !unchanged)
                .header("ETag", "W/" + tag)
                .header(request.wod() ? WodPaging.NEXT_HEADER : TOKEN_HEADER, endsThere ? to : null);
    }

    @Override
    public boolean write(JsonOutput piece) {
        out = piece;
        maxBytes = StreamedBody.CHUNK_BYTES;
        cursor.read(this);
        boolean more = remaining > 0 && !cursor.atEnd();
        if (!more) {
            writeEnd();
        }
        return more;
    }

    @Override
    public void suspend() {
        out = new JsonOutput(0);
    }

    /** The cursor fetches from the shared cache, so short steps cost nothing. */
    @Override
    public int stepBytes() {
        return StreamedBody.CHUNK_BYTES;
    }

    private void writeEnd() {
        if (ndjson) {
            return;
        }
        if (!request.wod() || WodPaging.wantsContinuation(request.call())) {
            cursor.source().rendering().continuation(cursor.token(), out.raw(','));
        }
        out.raw(']');
    }

    @Override
    public void element(byte[] bytes, int start, int end, long next) {
        if (maxBytes > StreamedBody.CHUNK_BYTES) {
            // An interruption here starts the whole page again. A larger element is charged with its chunk.
            MemoryLease.hold(3L * Math.min(end - start, FIRST_PIECE_BYTES));
        }
        remaining--;
        if (ndjson) {
            out.raw(bytes, start, end).raw('\n');
        } else {
            out.raw(',').raw(bytes, start, end);
        }
    }

    @Override
    public boolean full() {
        return remaining <= 0 || out.size() >= maxBytes;
    }
}
