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

/** A response body that is made piece by piece. The next piece is asked for only when the last has left for the client. */
public interface Body {
    /** The size at which a piece is cut, and so what a client that stops reading holds. */
    int PIECE_BYTES = 128 << 10;

    /** Where pieces that must wait for Kafka or the views are made, each in its turn. */
    Executor WAITING = Threads.pool("body", 16);

    /**
     * The next piece, or nothing at the end. It is called on a network thread and must not block. A failure breaks the
     * connection, so that the body never ends cleanly early.
     */
    CompletableFuture<Optional<byte[]>> next();

    /** Called once, however the response ends. */
    default void close() {}

    /** Writes elements into a piece. */
    @FunctionalInterface
    interface Writer {
        /** Adds some more, and says whether any may follow. It may block. */
        boolean write(JsonOutput out);
    }

    /** The rest of a body, after {@code first}. */
    static Body of(byte[] first, Writer rest) {
        return new Body() {
            private byte @Nullable [] unsent = first;
            private boolean more = true;
            private final @Nullable Map<String, String> mdc = MDC.getCopyOfContextMap();

            @Override
            public CompletableFuture<Optional<byte[]>> next() {
                Optional<byte[]> ready = Optional.ofNullable(unsent);
                unsent = null;
                return ready.isPresent() || !more
                        ? CompletableFuture.completedFuture(ready)
                        : CompletableFuture.supplyAsync(this::piece, WAITING);
            }

            private Optional<byte[]> piece() {
                JsonOutput out = new JsonOutput(PIECE_BYTES + PIECE_BYTES / 8);
                MDC.setContextMap(requireNonNullElse(mdc, Map.of()));
                try {
                    more = fill(rest, out, PIECE_BYTES);
                } finally {
                    MDC.clear();
                }
                return Optional.of(out.toBytes());
            }
        };
    }

    /** Writes until there are that many bytes, and says whether more may follow. */
    static boolean fill(Writer writer, JsonOutput out, int bytes) {
        boolean more = true;
        while (more && out.size() < bytes) {
            more = writer.write(out);
        }
        return more;
    }
}
