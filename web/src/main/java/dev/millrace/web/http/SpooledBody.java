package dev.millrace.web.http;

import dev.millrace.platform.memory.MemoryLease;
import dev.millrace.platform.runtime.Spool;
import dev.millrace.platform.runtime.SpoolFactory;
import dev.millrace.schemas.json.JsonOutput;
import java.io.EOFException;
import java.io.IOException;
import java.io.InputStream;
import java.io.UncheckedIOException;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import org.jspecify.annotations.Nullable;

/**
 * Sends what a step has rendered from a {@link Spool}, and runs the next step when that is empty. So a slow client holds
 * one chunk and some disk, but no {@link MemoryLease}.
 */
final class SpooledBody implements StreamedBody {
    private static final int SMALL_CHUNK_BYTES = 16 << 10;

    private final RequestExecutor executor;
    private final SpoolFactory spools;
    private Spool spool;
    private @Nullable InputStream reading;
    private long sent;

    /** A step of one chunk skips the spool, which saves a replay two copies of each byte. */
    private byte @Nullable [] onlyChunk;

    private @Nullable ChunkWriter writer;
    private boolean closed;

    SpooledBody(RequestExecutor executor, SpoolFactory spools, @Nullable ChunkWriter writer) {
        this.executor = executor;
        this.spools = spools;
        this.spool = spools.create();
        this.writer = writer;
    }

    /** Adds to what is to be sent. It may block on the disk. */
    void add(byte[] bytes) {
        spool.write(bytes, 0, bytes.length);
    }

    void add(JsonOutput out) {
        try {
            out.writeTo(spool);
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }

    boolean hasMoreSteps() {
        return writer != null;
    }

    /** Runs the writer for one step. What it wrote before an interruption is kept. */
    boolean step() {
        ChunkWriter running = writer;
        if (running == null) {
            return false;
        }
        JsonOutput out = new JsonOutput(CHUNK_BYTES + CHUNK_BYTES / 8);
        try {
            while (writer != null && onlyChunk == null && spool.length() < running.stepBytes()) {
                writer = StreamedBody.fill(running, out, CHUNK_BYTES) ? running : null;
                if (spool.length() == 0
                        && running.stepBytes() <= CHUNK_BYTES
                        && out.size() <= 2 * CHUNK_BYTES
                        && !spools.isLow()) {
                    onlyChunk = out.toBytes();
                    out.clear();
                    break;
                }
                JsonOutput full = out;
                out = new JsonOutput(0);
                add(full);
                out = full.size() > 2 * CHUNK_BYTES ? out : full.clear();
            }
        } finally {
            running.suspend();
            add(out);
        }
        return true;
    }

    @Override
    public synchronized CompletableFuture<Optional<byte[]>> next() {
        if (onlyChunk != null) {
            Optional<byte[]> chunk = Optional.of(onlyChunk);
            onlyChunk = null;
            return CompletableFuture.completedFuture(chunk);
        } else if (sent < spool.length()) {
            return spool.inMemory()
                    ? CompletableFuture.completedFuture(read())
                    : CompletableFuture.supplyAsync(this::read, BLOCKING_EXECUTOR);
        } else if (writer == null || closed) {
            return CompletableFuture.completedFuture(Optional.empty());
        }
        discard();
        spool = spools.create();
        sent = 0;
        return executor.continueResponse(BLOCKING_EXECUTOR, () -> !isClosed() && step())
                .thenCompose(stepped -> next());
    }

    /** Chunks are smaller while many clients are slow, since each holds one in a native buffer. */
    private synchronized Optional<byte[]> read() {
        try {
            if (reading == null) {
                reading = spool.open();
            }
            byte[] chunk =
                    new byte[(int) Math.min(spools.isLow() ? SMALL_CHUNK_BYTES : CHUNK_BYTES, spool.length() - sent)];
            if (reading.readNBytes(chunk, 0, chunk.length) < chunk.length) {
                throw new EOFException("a spool file is cut short");
            }
            sent += chunk.length;
            return Optional.of(chunk);
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }

    private synchronized boolean isClosed() {
        return closed;
    }

    private void discard() {
        InputStream open = reading;
        reading = null;
        try (open) {
            spool.close();
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }

    @Override
    public synchronized void close() {
        closed = true;
        discard();
    }
}
