package dev.millrace.web.routing;

import dev.millrace.platform.runtime.Deadline;
import dev.millrace.platform.runtime.Threads;
import java.time.Duration;
import java.util.concurrent.Executor;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.LinkedBlockingQueue;
import java.util.concurrent.RejectedExecutionException;
import java.util.concurrent.SynchronousQueue;
import java.util.concurrent.ThreadPoolExecutor;
import java.util.concurrent.TimeUnit;

/** The threads on which handlers run, and the bounds that turn overload into a prompt 429. */
final class WorkerPool {
    private static final int MAX_THREADS = 256;
    private static final int MAX_QUEUED = 20_000;
    private static final Duration QUEUE_TIMEOUT = Duration.ofSeconds(4);
    private static final ThreadLocal<Boolean> OVERDUE = ThreadLocal.withInitial(() -> false);

    /** The thread that was busy last takes the next request, while its caches are warm. */
    private final ThreadPoolExecutor direct = new ThreadPoolExecutor(
            0, MAX_THREADS, 30, TimeUnit.SECONDS, new SynchronousQueue<>(), Threads.threadFactory("request"));

    private final ThreadPoolExecutor overflow = new ThreadPoolExecutor(
            16, 16, 30, TimeUnit.SECONDS, new LinkedBlockingQueue<>(MAX_QUEUED), Threads.threadFactory("overflow"));

    /** Calls from other nodes never queue behind the requests that may be waiting for them. */
    private final ExecutorService internal = Executors.newCachedThreadPool(Threads.threadFactory("internal"));

    WorkerPool() {
        overflow.allowCoreThreadTimeOut(true);
    }

    Executor forNodes() {
        return internal;
    }

    /** Runs a task, which must call {@link #checkNotOverdue} first. */
    void execute(Runnable task) {
        try {
            direct.execute(task);
        } catch (RejectedExecutionException busy) {
            Deadline deadline = Deadline.after(QUEUE_TIMEOUT);
            overflow.execute(() -> {
                OVERDUE.set(deadline.isExpired());
                task.run();
            });
        }
    }

    /** Throws if this thread's task has been queued for too long. */
    static void checkNotOverdue() {
        if (OVERDUE.get()) {
            throw new RejectedExecutionException();
        }
    }
}
