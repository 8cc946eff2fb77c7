package dev.millrace.ingest.writer;

import dev.millrace.platform.cluster.Placement;
import dev.millrace.platform.runtime.Deadline;
import dev.millrace.platform.runtime.Threads;
import dev.millrace.schemas.problem.Problem;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.function.BiFunction;
import java.util.function.LongSupplier;
import java.util.function.Supplier;

/** One caller's work in a writer's queue. Either the writer claims it or the caller abandons it, never both. */
final class WriterTask<T> {
    private final List<Long> datasets;
    private final long bytes;
    private final BiFunction<WriterSession, WriterCommit, T> work;
    private final AtomicBoolean claimed = new AtomicBoolean();
    private final CompletableFuture<T> outcome = new CompletableFuture<>();
    private Runnable answer = () -> {};

    WriterTask(List<Long> datasets, long bytes, BiFunction<WriterSession, WriterCommit, T> work) {
        this.datasets = datasets;
        this.bytes = bytes;
        this.work = work;
    }

    List<Long> datasets() {
        return datasets;
    }

    long bytes() {
        return bytes;
    }

    /**
     * Does the work unless the caller has timed out. Even a rejection is sent only after the commit, since it may
     * depend on earlier writes in the same transaction.
     */
    void run(WriterSession session, WriterCommit commit) {
        if (claimed.compareAndSet(false, true)) {
            try {
                T result = work.apply(session, commit);
                answer = () -> outcome.complete(result);
            } catch (Problem rejection) {
                answer = () -> outcome.completeExceptionally(rejection);
            }
        }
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
