package dev.millrace.web.http;

import static java.util.Objects.requireNonNullElse;

import dev.millrace.platform.runtime.Threads;
import dev.millrace.schemas.json.JsonOutput;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Executor;
import org.jspecify.annotations.Nullable;
import org.slf4j.MDC;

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

    /** Called once, however the response ends. */
    default void close() {}

    /** Writes elements into a chunk. */
    @FunctionalInterface
    interface ChunkWriter {
        /** Adds some more, and says whether any may follow. It may block. */
        boolean write(JsonOutput out);
    }

    /** The rest of a body, after {@code first}. */
    static StreamedBody of(byte[] first, ChunkWriter rest) {
        return new StreamedBody() {
            private byte @Nullable [] unsent = first;
            private boolean more = true;
            private final @Nullable Map<String, String> mdc = MDC.getCopyOfContextMap();

            @Override
            public CompletableFuture<Optional<byte[]>> next() {
                Optional<byte[]> ready = Optional.ofNullable(unsent);
                unsent = null;
                return ready.isPresent() || !more
                        ? CompletableFuture.completedFuture(ready)
                        : CompletableFuture.supplyAsync(this::chunk, BLOCKING_EXECUTOR);
            }

            private Optional<byte[]> chunk() {
                JsonOutput out = new JsonOutput(CHUNK_BYTES + CHUNK_BYTES / 8);
                MDC.setContextMap(requireNonNullElse(mdc, Map.of()));
                try {
                    more = fill(rest, out, CHUNK_BYTES);
                } finally {
                    MDC.clear();
                }
                return Optional.of(out.toBytes());
            }
        };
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
