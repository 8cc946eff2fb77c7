package dev.millrace.platform.runtime;

import java.util.concurrent.Executor;
import java.util.function.BiConsumer;
import org.jspecify.annotations.Nullable;
import org.slf4j.MDC;

/**
 * The ids that tie log lines and calls between nodes to one client request. The web layer puts them in SLF4J's MDC on the
 * thread that runs a handler. Work that moves to another thread captures them first, and restores them there.
 */
public final class RequestTrace {
    /** The MDC key of the {@code X-Request-ID} header. */
    public static final String REQUEST_ID = "requestId";

    /** The MDC key of the W3C {@code traceparent} header. */
    public static final String TRACEPARENT = "traceparent";

    private final @Nullable String requestId;
    private final @Nullable String traceparent;

    private RequestTrace(@Nullable String requestId, @Nullable String traceparent) {
        this.requestId = requestId;
        this.traceparent = traceparent;
    }

    /** The ids of the request that this thread works on, if any. */
    public static RequestTrace current() {
        return new RequestTrace(MDC.get(REQUEST_ID), MDC.get(TRACEPARENT));
    }

    /** Gives the name and value of each HTTP header that carries the ids to another node. */
    public void forEachHeader(BiConsumer<String, String> header) {
        if (requestId != null) {
            header.accept("X-Request-ID", requestId);
        }
        if (traceparent != null) {
            header.accept("traceparent", traceparent);
        }
    }

    /** An executor whose tasks run with these ids, whichever thread submits them. */
    public Executor propagateTo(Executor executor) {
        return task -> executor.execute(wrap(task));
    }

    /** A task that runs with these ids, and then restores those of its thread. */
    public Runnable wrap(Runnable task) {
        return () -> {
            RequestTrace previous = current();
            install();
            try {
                task.run();
            } finally {
                previous.install();
            }
        };
    }

    private void install() {
        set(REQUEST_ID, requestId);
        set(TRACEPARENT, traceparent);
    }

    private static void set(String key, @Nullable String value) {
        if (value == null) {
            MDC.remove(key);
        } else {
            MDC.put(key, value);
        }
    }
}
