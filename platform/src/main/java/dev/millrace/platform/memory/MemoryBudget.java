package dev.millrace.platform.memory;

import static java.util.Objects.requireNonNull;

import dev.millrace.schemas.problem.Problem;
import io.micrometer.core.instrument.FunctionCounter;
import io.micrometer.core.instrument.Gauge;
import io.micrometer.core.instrument.MeterRegistry;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.Map;
import java.util.TreeSet;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.LongAdder;
import java.util.function.Supplier;

/**
 * Grants {@link MemoryLease}s their bytes. Small leases have a pool of their own, so that they go on while large ones wait.
 *
 * <p>Waiters are served by fair queuing: each tenant's bytes are lined up one after another, and the waiter that ends
 * first goes first. So one tenant's flood delays mostly that tenant, and a huge request is passed only for a while.
 */
public final class MemoryBudget {
    static final long SMALL_LEASE_BYTES = 8 << 20;

    /** The last quarter of the small pool is for leases up to this size. */
    private static final long TINY_LEASE_BYTES = 1 << 20;

    private static final int MAX_WAITERS = 10_000;
    static final Duration EXTENSION = Duration.ofSeconds(5);
    private static final MemoryBudget PROCESS = new MemoryBudget(HeapPlan.ofProcess());

    private record Waiter(
            MemoryLease lease, long bytes, long finish, long arrival, CompletableFuture<Boolean> granted) {}

    /** A task keeps its place if it finds, once it has been served, that it needs more. */
    static final class QueuePosition {
        private long finish;
    }

    private final HeapPlan plan;
    private final TreeSet<Waiter> waiters =
            new TreeSet<>(Comparator.comparing((Waiter waiter) -> !waiter.lease.urgent())
                    .thenComparingLong(Waiter::finish)
                    .thenComparingLong(Waiter::arrival));
    private final LongAdder timedOut = new LongAdder();
    private final LongAdder tooLarge = new LongAdder();
    private long small;
    private long large;
    private long retained;
    private long virtualTime;
    private long arrivals;

    public MemoryBudget(HeapPlan plan) {
        this.plan = plan;
    }

    /** The budget of this JVM's heap. */
    public static MemoryBudget ofProcess() {
        return PROCESS;
    }

    public MemoryLease open(MemoryLease.LeaseKind kind, String tenant) {
        return new MemoryLease(this, kind, tenant);
    }

    /** Runs work that the node cannot do without, such as applying the log. See {@link MemoryLease.LeaseKind#OWN_WORK}. */
    public static void runOwnWork(Runnable work) {
        try (MemoryLease lease = PROCESS.open(MemoryLease.LeaseKind.OWN_WORK, "node")) {
            lease.run(work);
        }
    }

    public void bindTo(MeterRegistry meters) {
        pool(meters, "small", plan.smallLeases(), () -> small);
        pool(meters, "large", plan.largeLeases(), () -> large);
        pool(meters, "retained", plan.retained(), () -> retained);
        gauge("millrace.memory.waiting", waiters::size).register(meters);
        Map.of("timeout", timedOut, "too-large", tooLarge)
                .forEach((reason, count) -> FunctionCounter.builder("millrace.memory.refused", count, LongAdder::sum)
                        .tag("reason", reason)
                        .register(meters));
    }

    private void pool(MeterRegistry meters, String name, long capacity, Supplier<Number> used) {
        gauge("millrace.memory.budget.bytes", () -> capacity).tag("pool", name).register(meters);
        gauge("millrace.memory.used.bytes", used).tag("pool", name).register(meters);
    }

    private Gauge.Builder<?> gauge(String name, Supplier<Number> value) {
        return Gauge.builder(name, () -> {
            synchronized (this) {
                return value.get();
            }
        });
    }

    /** The most that the lease can ever be granted. */
    long capacityFor(MemoryLease lease) {
        return plan.largeLeases() + (lease.urgent() ? plan.headroom() : 0);
    }

    /** A lease that is already large need not queue: it has had its turn, and restarting it would waste its work. */
    synchronized boolean tryGrow(MemoryLease lease, long bytes) {
        boolean granted = bytes <= SMALL_LEASE_BYTES
                ? small - lease.reserved + bytes <= plan.smallLeases() / 4 * (bytes <= TINY_LEASE_BYTES ? 4 : 3)
                : (waiters.isEmpty() || lease.urgent() || lease.reserved > SMALL_LEASE_BYTES)
                        && fitsLarge(lease, bytes);
        if (granted) {
            assign(lease, bytes);
        }
        return granted;
    }

    private boolean fitsLarge(MemoryLease lease, long bytes) {
        return large - (lease.reserved > SMALL_LEASE_BYTES ? lease.reserved : 0) + bytes <= capacityFor(lease);
    }

    /** Completes with true once the lease has that many bytes, or with false on timeout. Dependants must not block. */
    CompletableFuture<Boolean> enqueue(MemoryLease lease, long wanted, Duration timeout, QueuePosition position) {
        long bytes = Math.min(Math.max(wanted, SMALL_LEASE_BYTES + 1), capacityFor(lease));
        Waiter waiter;
        synchronized (this) {
            if (waiters.size() >= MAX_WAITERS) {
                return CompletableFuture.completedFuture(false);
            }
            if (position.finish == 0) {
                long start = virtualTime;
                for (Waiter other : waiters) {
                    start = other.lease.tenant().equals(lease.tenant()) ? Math.max(start, other.finish) : start;
                }
                position.finish = start + bytes;
            }
            waiter = new Waiter(lease, bytes, position.finish, arrivals++, new CompletableFuture<>());
            waiters.add(waiter);
        }
        scheduleTimeout(waiter, timeout, !lease.urgent() && !timeout.isZero());
        grantWaiters();
        return waiter.granted;
    }

    /**
     * Under overload a waiter reaches the front only just before its timeout. If it then left, a request that needs the others to
     * finish would never run. So the first waiter gets one extension.
     */
    private void scheduleTimeout(Waiter waiter, Duration timeout, boolean extensible) {
        CompletableFuture<Boolean> timer =
                new CompletableFuture<Boolean>().completeOnTimeout(true, timeout.toNanos(), TimeUnit.NANOSECONDS);
        waiter.granted.thenRun(() -> timer.cancel(false));
        timer.thenRun(() -> {
            if (extensible && isFirst(waiter)) {
                scheduleTimeout(waiter, timeout.compareTo(EXTENSION) < 0 ? timeout : EXTENSION, false);
            } else {
                giveUp(waiter);
            }
        });
    }

    private synchronized boolean isFirst(Waiter waiter) {
        return waiters.stream().filter(other -> !other.lease.urgent()).limit(1).anyMatch(waiter::equals);
    }

    private void giveUp(Waiter waiter) {
        boolean waiting;
        synchronized (this) {
            waiting = waiters.remove(waiter);
        }
        if (waiting) {
            waiter.granted.complete(false);
            grantWaiters();
        }
    }

    /** Sets the lease's bytes whether or not they fit. */
    void resize(MemoryLease lease, long bytes) {
        synchronized (this) {
            assign(lease, bytes);
        }
        grantWaiters();
    }

    private void assign(MemoryLease lease, long bytes) {
        count(lease.reserved, -1);
        count(bytes, 1);
        lease.reserved = bytes;
    }

    private void count(long bytes, int sign) {
        if (bytes <= SMALL_LEASE_BYTES) {
            small += sign * bytes;
        } else {
            large += sign * bytes;
        }
    }

    private void grantWaiters() {
        List<Waiter> served = new ArrayList<>(0);
        synchronized (this) {
            while (!waiters.isEmpty() && fitsLarge(waiters.first().lease, waiters.first().bytes)) {
                Waiter next = requireNonNull(waiters.pollFirst());
                assign(next.lease, next.bytes);
                virtualTime = Math.max(virtualTime, next.finish);
                served.add(next);
            }
        }
        served.forEach(waiter -> waiter.granted.complete(true));
    }

    /**
     * Counts what a response keeps until its client has read it, and returns what frees it. This has a pool of its own,
     * so slow clients cannot take memory from the requests that are running.
     */
    public synchronized Runnable retain(long bytes) {
        if (bytes > plan.retained()) {
            throw neverFits(plan.retained());
        } else if (retained + bytes > plan.retained()) {
            throw exhausted();
        }
        retained += bytes;
        return () -> {
            synchronized (this) {
                retained -= bytes;
            }
        };
    }

    /** The answer to a request that has waited in vain. */
    Problem exhausted() {
        timedOut.increment();
        return new Problem(
                Problem.Kind.OVERLOADED,
                "other requests are using this node's memory; nothing was stored",
                Map.of("limit", "memory-budget"));
    }

    Problem neverFits(long capacity) {
        tooLarge.increment();
        return new Problem(
                Problem.Kind.TOO_LARGE,
                "this request needs more than the " + (capacity >> 20) + " MiB of memory that it may use (the limit"
                        + " memory-budget); ask for less at once, or give the hub a larger heap",
                Map.of("limit", "memory-budget"));
    }
}
