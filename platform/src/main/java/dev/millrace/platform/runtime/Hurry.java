package dev.millrace.platform.runtime;

import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/**
 * Lets a network thread try a short read itself, which saves two changes of thread. Whatever would wait or take long calls
 * {@link #giveWay} first, and the read then starts again on a worker.
 *
 * <p>A read from the disk cannot be foreseen. After a slow attempt the thread makes no other for four times as long.
 */
public final class Hurry {
    private static final long LONGEST_NANOS = 2_000_000;
    private static final long SLOW_NANOS = 5_000_000;
    private static final int MOST_BYTES = 64 << 10;
    private static final ThreadLocal<Hurry> OWN = ThreadLocal.withInitial(Hurry::new);

    /** Ends an attempt. Whoever catches other failures lets this one through. */
    public static final class GivenUp extends RuntimeException {
        private static final long serialVersionUID = 1L;

        private GivenUp() {
            super(null, null, false, false);
        }
    }

    private boolean attempting;
    private long began;
    private long restsUntil = System.nanoTime();

    private Hurry() {}

    /** The result of work that changes nothing, or null if it has to be done elsewhere. */
    public static <T> @Nullable T attempt(Supplier<T> work) {
        Hurry own = OWN.get();
        own.began = System.nanoTime();
        if (own.began - own.restsUntil < 0) {
            return null;
        }
        own.attempting = true;
        try {
            return work.get();
        } catch (GivenUp e) {
            return null;
        } finally {
            own.attempting = false;
            long took = System.nanoTime() - own.began;
            own.restsUntil = own.began + (took > SLOW_NANOS ? 5 * took : 0);
        }
    }

    /** Ends this thread's attempt, if it is making one. */
    public static void giveWay() {
        if (OWN.get().attempting) {
            throw new GivenUp();
        }
    }

    /** Ends this thread's attempt if it has had its time, or if so many bytes are more than it should work on. */
    public static void check(long bytes) {
        Hurry own = OWN.get();
        if (own.attempting && (bytes > MOST_BYTES || System.nanoTime() - own.began > LONGEST_NANOS)) {
            throw new GivenUp();
        }
    }
}
