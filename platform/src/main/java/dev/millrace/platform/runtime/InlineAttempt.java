package dev.millrace.platform.runtime;

import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/**
 * Lets an event loop thread try a short read itself, which saves two thread switches. A single client gets
 * about 1.35 times the lookups per second; see docs/performance.md. Any code that would block or take long calls {@link #abort} first, and the read then
 * restarts on a worker thread.
 *
 * <p>A disk read cannot be predicted. After a slow attempt the thread makes no other for four times as long.
 */
public final class InlineAttempt {
    private static final long MAX_ATTEMPT_NANOS = 2_000_000;
    private static final long SLOW_ATTEMPT_NANOS = 5_000_000;
    private static final int MAX_BYTES = 64 << 10;
    private static final ThreadLocal<InlineAttempt> CURRENT = ThreadLocal.withInitial(InlineAttempt::new);

    /** Aborts an attempt. Code that catches other exceptions must rethrow this one. */
    public static final class AttemptAbortedException extends RuntimeException {
        private static final long serialVersionUID = 1L;

        private AttemptAbortedException() {
            super(null, null, false, false);
        }
    }

    private boolean attempting;
    private long began;
    private long backoffUntil = System.nanoTime();

    private InlineAttempt() {}

    /** The result of work without side effects, or null if it must run on a worker thread. */
    public static <T> @Nullable T attempt(Supplier<T> work) {
        InlineAttempt own = CURRENT.get();
        own.began = System.nanoTime();
        if (own.began - own.backoffUntil < 0) {
            return null;
        }
        own.attempting = true;
        try {
            return work.get();
        } catch (AttemptAbortedException e) {
            return null;
        } finally {
            own.attempting = false;
            long took = System.nanoTime() - own.began;
            own.backoffUntil = own.began + (took > SLOW_ATTEMPT_NANOS ? 5 * took : 0);
        }
    }

    /** Aborts this thread's attempt, if it is making one. */
    public static void abort() {
        if (CURRENT.get().attempting) {
            throw new AttemptAbortedException();
        }
    }

    /** Aborts this thread's attempt if its time is up, or if that many bytes are too much work for it. */
    public static void check(long bytes) {
        InlineAttempt own = CURRENT.get();
        if (own.attempting && (bytes > MAX_BYTES || System.nanoTime() - own.began > MAX_ATTEMPT_NANOS)) {
            throw new AttemptAbortedException();
        }
    }
}
