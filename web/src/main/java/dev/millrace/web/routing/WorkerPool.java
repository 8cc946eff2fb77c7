package dev.millrace.web.routing;

import dev.millrace.platform.runtime.Deadline;
import dev.millrace.platform.runtime.Threads;
import dev.millrace.web.http.Reply;
import java.time.Duration;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.LinkedBlockingQueue;
import java.util.concurrent.RejectedExecutionException;
import java.util.concurrent.SynchronousQueue;
import java.util.concurrent.ThreadPoolExecutor;
import java.util.concurrent.TimeUnit;
import java.util.function.Supplier;

/** The threads on which handlers run, and the bounds that turn overload into a prompt 429. */
final class WorkerPool {
    private static final int MAX_THREADS = 256;
    private static final int MAX_QUEUED = 20_000;
    private static final Duration QUEUE_TIMEOUT = Duration.ofSeconds(4);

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

    CompletableFuture<Reply> run(Supplier<Reply> handler, boolean fromNode) {
        try {
            return CompletableFuture.supplyAsync(handler, fromNode ? internal : direct);
        } catch (RejectedExecutionException busy) {
            Deadline deadline = Deadline.after(QUEUE_TIMEOUT);
            return CompletableFuture.supplyAsync(
                    () -> {
                        if (deadline.isExpired()) {
                            throw new RejectedExecutionException();
                        }
                        return handler.get();
                    },
                    overflow);
        }
    }
}
