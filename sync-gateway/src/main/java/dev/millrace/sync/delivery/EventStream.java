package dev.millrace.sync.delivery;

import static java.nio.charset.StandardCharsets.US_ASCII;

import dev.millrace.platform.runtime.Deadline;
import dev.millrace.platform.runtime.Threads;
import dev.millrace.schemas.json.Json;
import dev.millrace.schemas.json.JsonOutput;
import dev.millrace.schemas.problem.Problem;
import dev.millrace.sync.feed.Cursor;
import dev.millrace.sync.feed.Source;
import dev.millrace.sync.log.Tail;
import dev.millrace.web.http.Body;
import java.time.Duration;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Executor;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/**
 * A feed as server-sent events: one for each entity, with the token after it as its id. Between pieces it holds only its
 * cursor, so a subscriber that stops reading costs one piece, and goes on from the cache or the log when it reads again.
 */
final class EventStream implements Body, Source.Sink {
    private static final int PIECE_BYTES = 16 << 10;
    private static final Duration BETWEEN_HEARTBEATS = Duration.ofSeconds(9);
    private static final String RESET = "event: reset\ndata: {\"reset\":true}\n\n";

    /** For streams that have just been woken but must wait for the views, apart from those who replay. */
    private static final Executor LIVE = Threads.pool("live", 8);

    private final Cursor cursor;
    private final Tail tail;
    private final Consumer<long[]> progress;
    private final AtomicInteger open;
    private @Nullable String greeting;
    private JsonOutput out = new JsonOutput(0);
    private Deadline heartbeat = Deadline.after(BETWEEN_HEARTBEATS);
    private volatile boolean ended;

    EventStream(Cursor cursor, Tail tail, boolean reset, Consumer<long[]> progress, AtomicInteger open) {
        this.cursor = cursor;
        this.tail = tail;
        this.progress = progress;
        this.open = open;
        // An id alone moves a browser's Last-Event-ID, so that one which began at "now" misses nothing when it
        // reconnects.
        this.greeting = "retry: 1000\n\n" + (reset ? RESET : "") + "id: " + cursor.token() + "\n\n";
        open.incrementAndGet();
    }

    @Override
    public CompletableFuture<Optional<byte[]>> next() {
        CompletableFuture<Optional<byte[]>> piece = new CompletableFuture<>();
        if (greeting != null) {
            piece.complete(Optional.of(greeting.getBytes(US_ASCII)));
            greeting = null;
        } else {
            progress.accept(cursor.offsets());
            attempt(piece, Body.WAITING, false);
        }
        return piece;
    }

    private void attempt(CompletableFuture<Optional<byte[]>> piece, Executor ifSlow, boolean mayBlock) {
        try {
            if (ended) {
                piece.complete(Optional.empty());
                return;
            }
            cursor.source().check();
            cursor.extend(tail);
            if (mayBlock) {
                cursor.read(this);
            } else {
                cursor.readCached(this);
            }
            if (out.size() > 0) {
                send(piece);
            } else if (!cursor.atEnd()) {
                ifSlow.execute(() -> attempt(piece, ifSlow, true));
            } else if (heartbeat.passed()) {
                out.raw(": heartbeat\n\n");
                send(piece);
            } else {
                cursor.awaitChange(tail).thenRun(() -> attempt(piece, LIVE, false));
            }
        } catch (Problem problem) {
            end(problem, piece);
        } catch (RuntimeException e) {
            piece.completeExceptionally(e);
        }
    }

    /** A deleted dataset and a lost grant end the stream with an event that says so. Anything else breaks it. */
    private void end(Problem problem, CompletableFuture<Optional<byte[]>> piece) {
        ended = true;
        switch (problem.kind()) {
            case NOT_FOUND -> out.clear().raw(RESET);
            case FORBIDDEN, UNAUTHENTICATED ->
                out.clear()
                        .raw("event: denied\ndata: ")
                        .value(Json.object("message", problem.getMessage()))
                        .raw("\n\n");
            default -> {
                piece.completeExceptionally(problem);
                return;
            }
        }
        send(piece);
    }

    private void send(CompletableFuture<Optional<byte[]>> piece) {
        byte[] bytes = out.toBytes();
        out = new JsonOutput(0);
        heartbeat = Deadline.after(BETWEEN_HEARTBEATS);
        piece.complete(Optional.of(bytes));
    }

    @Override
    public void element(byte[] bytes, int from, int to, long next) {
        out.raw("id: " + cursor.tokenAt(next) + "\ndata: ").raw(bytes, from, to).raw("\n\n");
    }

    @Override
    public boolean full() {
        return out.size() >= PIECE_BYTES;
    }

    @Override
    public void close() {
        ended = true;
        open.decrementAndGet();
    }
}
