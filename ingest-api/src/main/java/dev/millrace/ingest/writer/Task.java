package dev.millrace.ingest.writer;

import dev.millrace.platform.cluster.Placement;
import dev.millrace.platform.runtime.Deadline;
import dev.millrace.platform.runtime.Threads;
import dev.millrace.schemas.problem.Problem;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.function.Function;
import java.util.function.LongSupplier;
import java.util.function.Supplier;

/** One caller's work for a writer's thread. It is either taken by the writer or given up by the caller, never both. */
final class Task<T> {
    private final List<Long> datasets;
    private final long bytes;
    private final Function<Commit, T> work;
    private final AtomicBoolean claimed = new AtomicBoolean();
    private final CompletableFuture<T> outcome = new CompletableFuture<>();
    private Runnable answer = () -> {};

    Task(List<Long> datasets, long bytes, Function<Commit, T> work) {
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

    /** Does the work unless the caller has left. Even a refusal waits for the commit, as it may rest on what is in it. */
    void run(Commit commit) {
        if (claimed.compareAndSet(false, true)) {
            try {
                T result = work.apply(commit);
                answer = () -> outcome.complete(result);
            } catch (Problem refusal) {
                answer = () -> outcome.completeExceptionally(refusal);
            }
        }
    }

    void committed() {
        answer.run();
    }

    void fail(RuntimeException failure) {
        outcome.completeExceptionally(failure);
    }

    /** Waits for as long as the writer gets on with something, be it a large request ahead of this one. */
    T await(LongSupplier progress, Supplier<Problem> whyNotTaken) {
        long seen = progress.getAsLong();
        Deadline deadline = Deadline.after(Deadline.PATIENCE);
        while (!Threads.done(outcome, Duration.ofMillis(500))) {
            if (progress.getAsLong() != seen) {
                seen = progress.getAsLong();
                deadline = Deadline.after(Deadline.PATIENCE);
            } else if (deadline.passed()) {
                throw claimed.compareAndSet(false, true)
                        ? whyNotTaken.get()
                        : Placement.outcomeUnknown("Kafka is unreachable");
            }
        }
        return Threads.result(outcome);
    }
}
