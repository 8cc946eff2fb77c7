package dev.millrace.sync.delivery;

import static java.nio.charset.StandardCharsets.US_ASCII;

import dev.millrace.platform.runtime.Deadline;
import dev.millrace.platform.runtime.Threads;
import dev.millrace.schemas.json.Json;
import dev.millrace.schemas.json.JsonOutput;
import dev.millrace.schemas.problem.Problem;
import dev.millrace.sync.feed.FeedCursor;
import dev.millrace.sync.feed.FeedSource;
import dev.millrace.sync.log.TailReader;
import dev.millrace.web.http.RequestExecutor;
import dev.millrace.web.http.StreamedBody;
import java.time.Duration;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Executor;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/**
 * A feed as server-sent events: one per entity, whose id is the token after it. Between pieces of the response it holds
 * only its cursor. A subscriber that stops reading therefore costs one piece, and resumes from the cache or the log
 * when it reads again.
 */
final class FeedEventStream implements StreamedBody, FeedSource.FeedSink {
    private static final int PIECE_BYTES = 16 << 10;
    private static final Duration HEARTBEAT_INTERVAL = Duration.ofSeconds(9);
    private static final String RESET_EVENT = "event: reset\ndata: {\"reset\":true}\n\n";

    /** Runs woken streams that must wait for the views. It is separate so that replays cannot delay them. */
    private static final Executor LIVE_EXECUTOR = Threads.pool("live", 8);

    private final RequestExecutor executor;
    private final FeedCursor cursor;
    private final TailReader tail;
    private final Consumer<long[]> progress;
    private final AtomicInteger openStreams;
    private @Nullable String preamble;
    private JsonOutput out = new JsonOutput(0);
    private Deadline heartbeat = Deadline.after(HEARTBEAT_INTERVAL);
    private volatile boolean ended;
    private final AtomicBoolean closed = new AtomicBoolean();

    /** An event that is larger than a piece, while it is being sent. */
    private volatile @Nullable StreamedBody largeEvent;

    FeedEventStream(
            RequestExecutor executor,
            FeedCursor cursor,
            TailReader tail,
            boolean reset,
            Consumer<long[]> progress,
            AtomicInteger openStreams) {
        this.executor = executor;
        this.cursor = cursor;
        this.tail = tail;
        this.progress = progress;
        this.openStreams = openStreams;
        // An id without data sets a browser's Last-Event-ID, so that a stream from "now" misses nothing on
        // reconnecting.
        this.preamble = "retry: 1000\n\n" + (reset ? RESET_EVENT : "") + "id: " + cursor.token() + "\n\n";
        openStreams.incrementAndGet();
    }

    @Override
    public CompletableFuture<Optional<byte[]>> next() {
        StreamedBody large = largeEvent;
        if (large != null) {
            return large.next().thenCompose(piece -> {
                if (piece.isPresent()) {
                    return CompletableFuture.completedFuture(piece);
                }
                large.close();
                largeEvent = null;
                return next();
            });
        }
        CompletableFuture<Optional<byte[]>> piece = new CompletableFuture<>();
        if (preamble != null) {
            piece.complete(Optional.of(preamble.getBytes(US_ASCII)));
            preamble = null;
        } else {
            progress.accept(cursor.offsets());
            fill(piece, StreamedBody.BLOCKING_EXECUTOR);
        }
        return piece;
    }

    private void fill(CompletableFuture<Optional<byte[]>> piece, Executor blockingExecutor) {
        try {
            if (ended) {
                piece.complete(Optional.empty());
                return;
            }
            cursor.source().check();
            cursor.extend(tail);
            cursor.readCached(this);
            if (out.size() > 0) {
                send(piece);
            } else if (!cursor.atEnd()) {
                executor.continueResponse(blockingExecutor, this::read).whenComplete((read, failure) -> {
                    if (failure instanceof Problem problem) {
                        end(problem, piece);
                    } else if (failure != null) {
                        piece.completeExceptionally(failure);
                    } else if (largeEvent != null) {
                        next().whenComplete((first, failed) -> {
                            if (failed == null) {
                                piece.complete(first);
                            } else {
                                piece.completeExceptionally(failed);
                            }
                        });
                    } else {
                        fill(piece, blockingExecutor);
                    }
                });
            } else if (heartbeat.isExpired()) {
                out.raw(": heartbeat\n\n");
                send(piece);
            } else {
                cursor.awaitChange(tail).thenRun(() -> fill(piece, LIVE_EXECUTOR));
            }
        } catch (Problem problem) {
            end(problem, piece);
        } catch (RuntimeException e) {
            piece.completeExceptionally(e);
        }
    }

    /** Blocks. Events that were read before an interruption stay in the piece. */
    private boolean read() {
        if (!ended && largeEvent == null) {
            cursor.read(this);
        }
        if (out.size() > StreamedBody.CHUNK_BYTES) {
            StreamedBody large = executor.spool(out);
            out = new JsonOutput(0);
            largeEvent = large;
            if (closed.get()) {
                large.close();
            }
        }
        return true;
    }

    /** A deleted dataset or a revoked grant ends the stream with an event. Any other problem aborts the response. */
    private void end(Problem problem, CompletableFuture<Optional<byte[]>> piece) {
        ended = true;
        switch (problem.kind()) {
            case NOT_FOUND -> out.clear().raw(RESET_EVENT);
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
        heartbeat = Deadline.after(HEARTBEAT_INTERVAL);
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
        if (!closed.getAndSet(true)) {
            openStreams.decrementAndGet();
        }
        StreamedBody large = largeEvent;
        if (large != null) {
            large.close();
        }
    }
}
