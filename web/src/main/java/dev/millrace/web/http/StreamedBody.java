package dev.millrace.web.http;

import dev.millrace.platform.memory.MemoryLease;
import dev.millrace.platform.runtime.Threads;
import dev.millrace.schemas.json.JsonOutput;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Executor;

/** A response body that is made in chunks. The next chunk is asked for only when the last has been written to the socket. */
public interface StreamedBody {
    /** The size at which a chunk is cut, which bounds the memory that a stalled client holds. */
    int CHUNK_BYTES = 128 << 10;

    /** Runs the writers of chunks, which may block on Kafka or the views. */
    Executor BLOCKING_EXECUTOR = Threads.pool("body", 16);

    /**
     * The next chunk, or nothing at the end. It is called on a network thread and must not block. A failure breaks the
     * connection, so that the body never ends cleanly early.
     */
    CompletableFuture<Optional<byte[]>> next();

    /** Called at least once, however the response ends. */
    default void close() {}

    /**
     * Writes a body a little at a time. It runs in steps, each under a {@link MemoryLease} of its own. Any charge may
     * interrupt {@link #write}, which is called again later, so it must charge before it moves its position or writes.
     */
    @FunctionalInterface
    interface ChunkWriter {
        /** Adds some more, and says whether any may follow. It may block. */
        boolean write(JsonOutput out);

        /** Ends a step. It must drop all that it has fetched, and keep only its position. */
        default void suspend() {}

        /** The size of a step. A long one suits a writer that must fetch again after {@link #suspend}. */
        default int stepBytes() {
            return 4 << 20;
        }
    }

    /** Writes until there are that many bytes, and says whether more may follow. */
    static boolean fill(ChunkWriter writer, JsonOutput out, int bytes) {
        boolean more = true;
        while (more && out.size() < bytes) {
            more = writer.write(out);
        }
        return more;
    }
}
