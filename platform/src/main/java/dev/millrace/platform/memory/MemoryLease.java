package dev.millrace.platform.memory;

import static java.util.Objects.requireNonNull;

import dev.millrace.platform.runtime.InlineAttempt;
import dev.millrace.platform.runtime.Threads;
import dev.millrace.schemas.problem.Problem;
import java.time.Duration;
import java.util.concurrent.CompletableFuture;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/**
 * The heap that one piece of work may use. It is bound to the thread while the work runs, and whatever brings data into the
 * heap charges it first: reads of the views and of the log, answers from other nodes, and the parsers of bodies.
 *
 * <p>A request never waits for memory while it holds some, since two such requests would wait for each other. If the
 * budget is short, the charge throws, and {@link LeasedTask} runs the request again once it has enough. The lease remembers
 * the failure, so code that catches it cannot carry on to a wrong answer.
 */
public final class MemoryLease implements AutoCloseable {
    /** What happens when the budget is short. */
    public enum LeaseKind {
        /** It is restarted. */
        REQUEST,
        /** It is restarted too, but goes first and may use the headroom, as its caller holds memory on another node. */
        NODE_CALL,
        /** It has a thread of its own, so it waits there. It fails on timeout. */
        JOB,
        /** It must not fail. It goes first, waits briefly, and then overdraws the budget. */
        OWN_WORK
    }

    /** Why a restartable lease gave up: it needs {@code bytes}, or must wait for {@code condition}. */
    record Interruption(long bytes, @Nullable CompletableFuture<?> condition, Duration timeout, Problem problem) {}

    /** How long a request or a job waits for memory. */
    public static final Duration WAIT_TIMEOUT = Duration.ofSeconds(15);

    /** This much is not counted, so that most requests never touch the budget. The thread pools bound the total. */
    private static final long FREE_BYTES = 128 << 10;

    private static final long GRANULE_BYTES = 256 << 10;
    private static final Duration OVERDRAFT_DELAY = Duration.ofSeconds(2);
    private static final ThreadLocal<@Nullable MemoryLease> CURRENT = new ThreadLocal<>();

    /** Guarded by the budget, and changed only for this lease's own calls. */
    long reserved;

    @Nullable
    MemoryScope scope;

    private final MemoryBudget budget;
    private final String tenant;
    private LeaseKind kind;
    private boolean mayWait = true;
    private boolean owesWait;
    private long held;
    private long working;
    private long workingForEntity;
    private long retained;
    private @Nullable Problem failure;
    private @Nullable Interruption interruption;

    MemoryLease(MemoryBudget budget, LeaseKind kind, String tenant) {
        this.budget = budget;
        this.kind = kind;
        this.tenant = tenant;
    }

    /** This thread's lease, or null. */
    public static @Nullable MemoryLease current() {
        return CURRENT.get();
    }

    /** Throws unless this thread has a lease. The ways into the stored data call it, so that new code cannot skip the budget. */
    public static MemoryLease require() {
        return requireNonNull(CURRENT.get(), "this reads stored data, so it must run under a MemoryLease");
    }

    /** Charges for data that stays until the {@link MemoryScope} is replaced, or else until the work ends. */
    public static void hold(long bytes) {
        MemoryLease lease = CURRENT.get();
        if (lease != null) {
            lease.held += bytes;
            if (lease.scope != null) {
                lease.scope.add(bytes);
            }
            lease.cover();
        }
    }

    /** Charges for working memory, which is garbage before the next such charge. Only the largest counts. */
    public static void use(long bytes) {
        MemoryLease lease = CURRENT.get();
        if (lease != null) {
            lease.working = Math.max(lease.working, bytes);
            lease.cover();
        }
    }

    /**
     * Like {@link #use}, for one entity. That is never refused as too large, or one record could stop a feed for good.
     * At worst it takes the whole budget, and {@link HeapPlan#entityBytes} ensures that this is enough.
     */
    public static void useForEntity(long bytes) {
        MemoryLease lease = CURRENT.get();
        if (lease != null) {
            lease.workingForEntity = Math.max(lease.workingForEntity, bytes);
            lease.cover();
        }
    }

    /** Charges for data that a streamed response keeps between its steps. See {@link MemoryBudget#retain}. */
    public static void retain(long bytes) {
        MemoryLease lease = CURRENT.get();
        if (lease != null) {
            lease.retained += bytes;
            hold(bytes);
        }
    }

    /** Returns the working memory to the budget. Long-running work calls it between steps, and before it waits. */
    public static void endStep() {
        MemoryLease lease = CURRENT.get();
        if (lease != null && lease.failure == null) {
            lease.working = 0;
            reduceEntityUse(0);
        }
    }

    /** Returns all but this much of what {@link #useForEntity} has charged. */
    public static void reduceEntityUse(long bytes) {
        MemoryLease lease = CURRENT.get();
        if (lease != null && lease.failure == null) {
            lease.workingForEntity = Math.min(lease.workingForEntity, bytes);
            long needed = lease.needed() <= FREE_BYTES ? 0 : roundUp(lease.needed());
            if (needed < lease.reserved) {
                lease.budget.resize(lease, needed);
            }
        }
    }

    /** What this thread's work holds. */
    public static long held() {
        MemoryLease lease = CURRENT.get();
        return lease == null ? 0 : lease.held;
    }

    /** Throws if a charge has failed, even if that failure was caught. */
    public static void check() {
        MemoryLease lease = CURRENT.get();
        if (lease != null && lease.failure != null) {
            throw lease.failure;
        }
    }

    /** Whether this thread runs a request that can still start again. */
    public static boolean canRestart() {
        MemoryLease lease = CURRENT.get();
        return lease != null && lease.restartable();
    }

    /** Declares that this thread's request can no longer start again, as when it has stored something. */
    public static void forbidRestart() {
        MemoryLease lease = CURRENT.get();
        if (lease != null && lease.restartable()) {
            check();
            lease.kind = LeaseKind.OWN_WORK;
        }
    }

    /** Waits for a condition that may take long. A request does so without its thread, and then starts again. */
    public static void await(CompletableFuture<?> condition, Duration timeout, Problem onTimeout) {
        InlineAttempt.abort();
        MemoryLease lease = CURRENT.get();
        if (lease != null && lease.restartable()) {
            throw lease.interrupt(new Interruption(0, condition, timeout, onTimeout));
        } else if (!Threads.awaitDone(condition, timeout)) {
            throw onTimeout;
        }
    }

    /** Runs work under this lease. One thread at a time may do so. */
    public <T extends @Nullable Object> T call(Supplier<T> work) {
        MemoryLease outer = CURRENT.get();
        CURRENT.set(this);
        try {
            return work.get();
        } finally {
            CURRENT.set(outer);
        }
    }

    /**
     * Like {@link #call}, for work that others depend on, such as a shared fetch. A charge that would wait throws instead, and the
     * caller then uses {@link #waitIfOwed}.
     */
    public <T> T callWithoutWaiting(Supplier<T> work) {
        mayWait = false;
        try {
            return call(work);
        } finally {
            mayWait = true;
        }
    }

    /** Waits for the memory that {@link #callWithoutWaiting} was refused, and returns whether there was any. */
    public boolean waitIfOwed() {
        boolean owed = owesWait;
        owesWait = false;
        if (owed) {
            cover();
        }
        return owed;
    }

    public void run(Runnable work) {
        call(() -> {
            work.run();
            return true;
        });
    }

    /** Whether a charge has failed. */
    public boolean failed() {
        return failure != null;
    }

    /** Whether the work has been stopped so that it can run again. */
    public boolean interrupted() {
        return interruption != null;
    }

    /** The sum of the {@link #retain} charges. */
    public long retained() {
        return retained;
    }

    @Nullable
    Interruption interruption() {
        return interruption;
    }

    String tenant() {
        return tenant;
    }

    boolean urgent() {
        return kind == LeaseKind.NODE_CALL || kind == LeaseKind.OWN_WORK;
    }

    void release(long bytes) {
        held -= bytes;
    }

    private boolean restartable() {
        return kind == LeaseKind.REQUEST || kind == LeaseKind.NODE_CALL;
    }

    private long needed() {
        return held + Math.max(working, workingForEntity);
    }

    private void cover() {
        if (failure != null) {
            throw failure;
        }
        long needed = needed();
        if (needed > Math.max(reserved, FREE_BYTES)) {
            grow(needed);
        }
    }

    private void grow(long needed) {
        InlineAttempt.abort();
        long capacity = budget.capacityFor(this);
        if (held + working > capacity && kind != LeaseKind.OWN_WORK) {
            failure = budget.neverFits(capacity);
            throw failure;
        }
        long bytes = Math.min(roundUp(needed), capacity);
        if (bytes <= reserved || budget.tryGrow(this, bytes)) {
            return;
        } else if (restartable()) {
            Problem restart = new Problem(Problem.Kind.OVERLOADED, "this node is short of memory");
            throw interrupt(new Interruption(bytes, null, Duration.ZERO, restart));
        } else if (!mayWait) {
            owesWait = true;
            throw new Problem(Problem.Kind.OVERLOADED, "this node is short of memory");
        } else if (budget.enqueue(
                        this,
                        bytes,
                        kind == LeaseKind.JOB ? WAIT_TIMEOUT : OVERDRAFT_DELAY,
                        new MemoryBudget.QueuePosition())
                .join()) {
            return;
        } else if (kind == LeaseKind.JOB) {
            failure = budget.exhausted();
            throw failure;
        }
        // With a margin, so that the next charges do not each wait again.
        budget.resize(this, Math.min(bytes + bytes / 2, capacity));
    }

    private Problem interrupt(Interruption why) {
        if (failure == null) {
            interruption = why;
            failure = why.problem;
        }
        return failure;
    }

    private static long roundUp(long bytes) {
        return (bytes / GRANULE_BYTES + 1) * GRANULE_BYTES;
    }

    @Override
    public void close() {
        if (reserved > 0) {
            budget.resize(this, 0);
        }
    }
}
