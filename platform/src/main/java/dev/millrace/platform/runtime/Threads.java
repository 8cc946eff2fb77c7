package dev.millrace.platform.runtime;

import static java.util.Objects.requireNonNull;

import dev.millrace.schemas.problem.Problem;
import io.micrometer.core.instrument.Counter;
import java.time.Duration;
import java.util.Arrays;
import java.util.List;
import java.util.concurrent.CompletionException;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Future;
import java.util.concurrent.LinkedBlockingQueue;
import java.util.concurrent.ThreadFactory;
import java.util.concurrent.ThreadPoolExecutor;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.TimeoutException;
import java.util.concurrent.atomic.AtomicInteger;
import org.jspecify.annotations.Nullable;
import org.slf4j.LoggerFactory;

/** Creates named daemon threads, and waits on threads and futures without checked exceptions. */
public final class Threads {
    private Threads() {}

    public static Thread start(String name, Runnable work) {
        Thread thread = create(name, work);
        thread.start();
        return thread;
    }

    static Thread create(String name, Runnable work) {
        Thread thread = new Thread(work, "millrace-" + name);
        thread.setDaemon(true);
        return thread;
    }

    /** Runs the step now, and again after each interval, whatever it throws. */
    public static BackgroundLoop repeat(String name, Duration interval, Runnable step) {
        return new BackgroundLoop(name, interval, step, () -> {}).start();
    }

    /** Counts the failures of a background task. The counter is in Micrometer's global registry. */
    public static Counter failureCounter(String task) {
        return Counter.builder("millrace.background.failures")
                .description("Failures of a background task, after each of which it was started again")
                .tag("task", task)
                .register(io.micrometer.core.instrument.Metrics.globalRegistry);
    }

    /** A thread factory for pools, which replace a thread that a failed task has killed. */
    public static ThreadFactory threadFactory(String name) {
        AtomicInteger count = new AtomicInteger();
        return work -> {
            Thread thread = create(name + "-" + count.incrementAndGet(), work);
            thread.setUncaughtExceptionHandler((ended, failure) -> {
                failureCounter(name).increment();
                LoggerFactory.getLogger(Threads.class).error("A task of the pool {} failed", name, failure);
            });
            return thread;
        };
    }

    /** The live threads of this process. */
    public static List<Thread> all() {
        ThreadGroup root = requireNonNull(Thread.currentThread().getThreadGroup());
        while (root.getParent() != null) {
            root = root.getParent();
        }
        Thread[] threads = new Thread[2 * root.activeCount() + 16];
        return Arrays.asList(threads).subList(0, root.enumerate(threads));
    }

    /** The first failure of that type among a failure and its causes. */
    public static <T extends Throwable> @Nullable T findCause(Throwable failure, Class<T> type) {
        for (Throwable cause = failure; cause != null; cause = cause.getCause()) {
            if (type.isInstance(cause)) {
                return type.cast(cause);
            }
        }
        return null;
    }

    /** A pool of at most {@code size} threads with an unbounded queue. Idle threads end. */
    public static ExecutorService pool(String name, int size) {
        ThreadPoolExecutor pool = new ThreadPoolExecutor(
                size, size, 30, TimeUnit.SECONDS, new LinkedBlockingQueue<>(), threadFactory(name));
        pool.allowCoreThreadTimeOut(true);
        return pool;
    }

    /** Waits for the thread to end, and returns false on timeout. */
    public static boolean join(Thread thread, Duration timeout) {
        try {
            TimeUnit.NANOSECONDS.timedJoin(thread, timeout.toNanos());
        } catch (InterruptedException e) {
            Thread.currentThread().interrupt();
        }
        return !thread.isAlive();
    }

    public static void sleep(Duration time) {
        InlineAttempt.abort();
        try {
            Thread.sleep(time.toMillis());
        } catch (InterruptedException e) {
            throw interrupted();
        }
    }

    /** Waits for the future to complete, and returns false on timeout. */
    public static boolean awaitDone(Future<?> future, Duration timeout) {
        InlineAttempt.abort();
        try {
            future.get(timeout.toNanos(), TimeUnit.NANOSECONDS);
            return true;
        } catch (ExecutionException e) {
            return true;
        } catch (TimeoutException e) {
            return false;
        } catch (InterruptedException e) {
            throw interrupted();
        }
    }

    /** Waits for the result, or rethrows the unwrapped failure. */
    public static <T> T result(Future<T> future) {
        InlineAttempt.abort();
        try {
            return future.get();
        } catch (ExecutionException e) {
            Throwable cause = unwrap(e);
            throw cause instanceof RuntimeException unchecked ? unchecked : new IllegalStateException(cause);
        } catch (InterruptedException e) {
            throw interrupted();
        }
    }

    /** The failure inside the wrappers that futures put around it. */
    public static Throwable unwrap(Throwable failure) {
        Throwable cause = failure.getCause();
        return cause != null && (failure instanceof ExecutionException || failure instanceof CompletionException)
                ? unwrap(cause)
                : failure;
    }

    /** Restores the thread's interrupt flag, and returns the 503 for the interrupted work. */
    public static Problem interrupted() {
        Thread.currentThread().interrupt();
        return Problem.unavailable("this node is stopping");
    }
}
