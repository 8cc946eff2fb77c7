package dev.millrace.ingest.writer;

import dev.millrace.ingest.core.WriteRequest;
import dev.millrace.platform.cluster.Placement;
import dev.millrace.platform.runtime.Deadline;
import dev.millrace.platform.runtime.Threads;
import dev.millrace.schemas.problem.Problem;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.function.LongSupplier;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/** One caller's work in a writer's queue. Either the writer claims it or the caller abandons it, never both. */
final class WriterTask<T> {
    /** The store of a task that may run during any store's large request. */
    static final long NO_STORE = 0;

    /** Checks and timestamps a task on the writer's thread, and returns the rest of its work, which may run on another. */
    @FunctionalInterface
    interface TaskWork<T> {
        Supplier<T> prepare(WriterSession session, WriterCommit commit);
    }

    private final long store;
    private final List<Long> datasets;
    private final long bytes;
    private final @Nullable WriteRequest request;
    private final TaskWork<T> work;
    private final AtomicBoolean claimed = new AtomicBoolean();
    private final CompletableFuture<T> outcome = new CompletableFuture<>();
    private volatile boolean large;
    private Runnable answer = () -> {};

    /** Only a task with a {@code request} can run as a large one. */
    WriterTask(long store, List<Long> datasets, long bytes, @Nullable WriteRequest request, TaskWork<T> work) {
        this.store = store;
        this.datasets = datasets;
        this.bytes = bytes;
        this.request = request;
        this.work = work;
    }

    long store() {
        return store;
    }

    List<Long> datasets() {
        return datasets;
    }

    long bytes() {
        return bytes;
    }

    @Nullable
    WriteRequest request() {
        return request;
    }

    void markLarge() {
        large = true;
    }

    boolean knownLarge() {
        return large;
    }

    /**
     * Claims the task unless the caller has timed out, and returns its work. Even a rejection is sent only after the commit,
     * since it may depend on earlier writes in the same transaction.
     */
    Runnable prepare(WriterSession session, WriterCommit commit) {
        if (!claimed.compareAndSet(false, true)) {
            return () -> {};
        }
        try {
            Supplier<T> rest = work.prepare(session, commit);
            return () -> {
                try {
                    T result = rest.get();
                    answer = () -> outcome.complete(result);
                } catch (Problem rejection) {
                    reject(rejection);
                }
            };
        } catch (Problem rejection) {
            return () -> reject(rejection);
        }
    }

    private void reject(Problem rejection) {
        answer = () -> outcome.completeExceptionally(rejection);
    }

    void committed() {
        answer.run();
    }

    void fail(RuntimeException failure) {
        outcome.completeExceptionally(failure);
    }

    /** Times out only if the writer makes no progress at all, so a large request ahead of this one is no failure. */
    T await(LongSupplier progress, Supplier<Problem> whyUnclaimed) {
        long seen = progress.getAsLong();
        Deadline deadline = Deadline.after(Deadline.REQUEST_TIMEOUT);
        while (!Threads.awaitDone(outcome, Duration.ofMillis(500))) {
            if (progress.getAsLong() != seen) {
                seen = progress.getAsLong();
                deadline = Deadline.after(Deadline.REQUEST_TIMEOUT);
            } else if (deadline.isExpired()) {
                throw claimed.compareAndSet(false, true)
                        ? whyUnclaimed.get()
                        : Placement.outcomeUnknown("Kafka is unreachable");
            }
        }
        return Threads.result(outcome);
    }
}
