package dev.millrace.admin.verify;

import dev.millrace.platform.runtime.Deadline;
import dev.millrace.platform.runtime.Threads;
import dev.millrace.schemas.json.Json;
import dev.millrace.schemas.json.JsonOutput;
import dev.millrace.web.http.StreamedBody;
import java.time.Duration;
import java.util.Optional;
import java.util.concurrent.CancellationException;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.TimeUnit;

/**
 * Streams the report from the verification's thread to the client. A slow client applies backpressure, and one that
 * disconnects cancels the verification. While there is nothing else to send, a progress line goes out every second.
 */
final class VerifyReportStream implements StreamedBody {
    private static final Duration PROGRESS_INTERVAL = Duration.ofSeconds(1);
    private static final Duration CLIENT_TIMEOUT = Duration.ofMinutes(5);

    private final JsonOutput pending = new JsonOutput();
    private boolean ended;
    private volatile boolean cancelled;
    private volatile int pass = 1;
    private volatile String phase = "starting";
    /** Written only by the verification's thread. */
    private volatile long records;

    void beginPass(int number) {
        pass = number;
    }

    int pass() {
        return pass;
    }

    void beginPhase(String name) {
        phase = name;
        records = 0;
        send(progress());
    }

    /** Counts work that was done, and throws {@link CancellationException} if the verification is cancelled. */
    @SuppressWarnings("NonAtomicVolatileUpdate")
    void advance(long count) {
        if (cancelled) {
            throw new CancellationException("the verification was cancelled");
        }
        records += count;
    }

    synchronized void send(Json line) {
        Deadline deadline = Deadline.after(CLIENT_TIMEOUT);
        while (pending.size() > CHUNK_BYTES && !cancelled) {
            await(deadline);
            cancelled |= deadline.isExpired();
        }
        advance(0);
        pending.value(line).raw('\n');
        notifyAll();
    }

    /** Sends the last line, without waiting for the client. */
    synchronized void end(Json line) {
        pending.value(line).raw('\n');
        ended = true;
        notifyAll();
    }

    @Override
    public CompletableFuture<Optional<byte[]>> next() {
        return CompletableFuture.supplyAsync(this::piece, BLOCKING_EXECUTOR);
    }

    private synchronized Optional<byte[]> piece() {
        Deadline deadline = Deadline.after(PROGRESS_INTERVAL);
        while (pending.size() == 0 && !ended) {
            if (deadline.isExpired()) {
                pending.value(progress()).raw('\n');
            } else {
                await(deadline);
            }
        }
        byte[] piece = pending.toBytes();
        pending.clear();
        notifyAll();
        return piece.length == 0 ? Optional.empty() : Optional.of(piece);
    }

    private Json progress() {
        return Json.object("type", "progress", "pass", pass, "phase", phase, "records", records);
    }

    private void await(Deadline deadline) {
        try {
            TimeUnit.NANOSECONDS.timedWait(this, deadline.remaining().toNanos());
        } catch (InterruptedException e) {
            throw Threads.interrupted();
        }
    }

    @Override
    public synchronized void close() {
        cancelled = true;
        notifyAll();
    }
}
