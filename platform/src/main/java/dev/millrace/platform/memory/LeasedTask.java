package dev.millrace.platform.memory;

import dev.millrace.platform.runtime.Deadline;
import java.time.Duration;
import java.util.Collections;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Executor;
import java.util.concurrent.TimeUnit;
import java.util.function.Supplier;

/**
 * Runs work under a {@link MemoryLease}. If the lease interrupts it, the task waits without a thread and without memory,
 * and then runs the work again with a reservation.
 */
public final class LeasedTask<T> {
    private final MemoryBudget budget;
    private final MemoryLease.LeaseKind kind;
    private final String tenant;
    private final Executor executor;
    private final Supplier<T> work;
    private final CompletableFuture<T> result = new CompletableFuture<>();
    private final long started = System.nanoTime();
    private final MemoryBudget.QueuePosition position = new MemoryBudget.QueuePosition();
    private long reservation;
    private Duration waitLeft;

    /** The work must be safe to repeat after any charge, until it has called {@link MemoryLease#forbidRestart}. */
    public LeasedTask(
            MemoryBudget budget,
            MemoryLease.LeaseKind kind,
            String tenant,
            Duration timeout,
            Executor executor,
            Supplier<T> work) {
        this.budget = budget;
        this.kind = kind;
        this.tenant = tenant;
        this.waitLeft = timeout;
        this.executor = executor;
        this.work = work;
    }

    public CompletableFuture<T> start() {
        execute(budget.open(kind, tenant));
        return result;
    }

    private void execute(MemoryLease lease) {
        try {
            executor.execute(() -> run(lease));
        } catch (RuntimeException | Error e) {
            lease.close();
            result.completeExceptionally(e);
        }
    }

    private void run(MemoryLease lease) {
        T value;
        try (lease) {
            value = lease.call(() -> {
                T made = work.get();
                MemoryLease.check();
                return made;
            });
        } catch (RuntimeException | Error e) {
            MemoryLease.Interruption interruption = lease.interruption();
            if (interruption == null) {
                result.completeExceptionally(e);
            } else if (interruption.condition() == null) {
                awaitMemory(interruption.bytes());
            } else {
                awaitCondition(interruption.condition(), interruption);
            }
            return;
        }
        result.complete(value);
    }

    /** The work may need more than it had asked for so far, so each attempt reserves at least twice as much as the last. */
    private void awaitMemory(long needed) {
        reservation = Math.max(needed + needed / 8, 2 * reservation);
        MemoryLease next = budget.open(kind, tenant);
        Deadline deadline = Deadline.after(waitLeft);
        budget.enqueue(next, reservation, waitLeft, position).thenAccept(granted -> {
            // A task that has had its turn and needs more keeps its place, and needs a moment to use it.
            waitLeft = Collections.max(List.of(deadline.remaining(), MemoryBudget.EXTENSION));
            reservation = next.reserved;
            if (granted) {
                execute(next);
            } else {
                result.completeExceptionally(budget.exhausted());
            }
        });
    }

    private void awaitCondition(CompletableFuture<?> condition, MemoryLease.Interruption interruption) {
        long nanos = interruption.timeout().toNanos() - (System.nanoTime() - started);
        condition
                .thenApply(unused -> true)
                .completeOnTimeout(false, nanos, TimeUnit.NANOSECONDS)
                .thenAccept(met -> {
                    if (met) {
                        execute(budget.open(kind, tenant));
                    } else {
                        result.completeExceptionally(interruption.problem());
                    }
                });
    }
}
