package dev.millrace.ingest.writer;

import static java.util.Objects.requireNonNullElse;

import dev.millrace.ingest.submit.StoreWriterApi;
import dev.millrace.platform.cluster.PartitionMovedException;
import dev.millrace.platform.cluster.Placement;
import dev.millrace.platform.log.KafkaClients;
import dev.millrace.platform.memory.MemoryBudget;
import dev.millrace.platform.memory.MemoryLease;
import dev.millrace.platform.runtime.BackgroundLoop;
import dev.millrace.platform.runtime.Deadline;
import dev.millrace.platform.runtime.Threads;
import dev.millrace.platform.runtime.ThrottledLog;
import dev.millrace.schemas.problem.Problem;
import java.time.Duration;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.BlockingDeque;
import java.util.concurrent.LinkedBlockingDeque;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicLong;
import org.apache.kafka.common.errors.RecordTooLargeException;
import org.apache.kafka.common.errors.UnknownTopicOrPartitionException;
import org.jspecify.annotations.Nullable;
import org.slf4j.LoggerFactory;

/**
 * The thread that writes the stores of one partition. Callers queue tasks, and all that are waiting share one Kafka
 * transaction.
 *
 * <p>It works in {@link WriterSession}s. Any failure ends the session, and the next begins by fencing it and reading
 * from the log whatever it may have committed. So no path here has to know how far a failed commit got.
 */
final class StoreWriter implements AutoCloseable {
    private static final Duration RETRY_INTERVAL = Duration.ofMillis(200);
    private static final Duration ISOLATION_PERIOD = Duration.ofSeconds(10);

    /** Until its next heartbeat, a node may still run the writer of a partition that was reassigned. */
    private static final int UNASSIGNED_CHECKS_BEFORE_WARNING = 100;

    private static final int IDLE_POLL_MILLIS = 200;
    private static final int MAX_TASKS_PER_COMMIT = 1_000;
    private static final int MAX_BYTES_PER_COMMIT = 4 << 20;

    /** A write of at most this size does not wait for the views. */
    private static final int MAX_SMALL_BYTES = 64 << 10;

    private static final int BACKLOG_POLL_MILLIS = 5;

    private final int partition;
    private final WriterSessionFactory sessions;
    private final Placement<StoreWriterApi> placement;
    private final BlockingDeque<WriterTask<?>> queue = new LinkedBlockingDeque<>();
    private final AtomicLong progress = new AtomicLong();

    private final ThrottledLog log = new ThrottledLog(LoggerFactory.getLogger(StoreWriter.class));
    private final BackgroundLoop loop;

    /** Tasks that {@linkplain #mustWait must wait}, in order of arrival. */
    private final List<WriterTask<?>> parked = new ArrayList<>();

    private volatile boolean ready;

    /** Why the last session failed to open. Without it, callers would only hear that Kafka is unreachable. */
    private volatile @Nullable Problem openFailure;

    private boolean openedBefore;
    private int unassignedChecks;

    /** Until this deadline each task gets its own transaction, to find the one whose record Kafka rejects. */
    private Deadline isolation = Deadline.after(Duration.ZERO);

    StoreWriter(int partition, WriterSessionFactory sessions, Placement<StoreWriterApi> placement) {
        this.partition = partition;
        this.sessions = sessions;
        this.placement = placement;
        this.loop = new BackgroundLoop(
                "writer-" + partition, RETRY_INTERVAL, this::serveWhileAssigned, this::failQueuedTasks);
        loop.start();
    }

    boolean ready() {
        return ready;
    }

    /** Queues the task, and returns its result once that is committed. */
    <T> T submit(WriterTask<T> task) {
        queue.add(task);
        if (loop.stopped() && queue.remove(task)) {
            throw new PartitionMovedException();
        }
        return task.await(
                progress::get,
                () -> requireNonNullElse(
                        openFailure,
                        Problem.unavailable(
                                "Kafka is unreachable, or does not take an earlier write; nothing was stored")));
    }

    private void serveWhileAssigned() {
        // A writer that was fenced must not fence its successor in turn.
        while (!loop.stopped() && (!openedBefore || isAssigned())) {
            openedBefore = true;
            try (MemoryLease lease = MemoryBudget.ofProcess().open(MemoryLease.LeaseKind.OWN_WORK, "writer");
                    WriterSession session = openSession()) {
                ready = true;
                lease.run(() -> serve(session));
            } finally {
                ready = false;
            }
        }
    }

    private boolean isAssigned() {
        boolean assigned = placement.assignedHere(partition);
        unassignedChecks = assigned ? 0 : Math.min(unassignedChecks + 1, UNASSIGNED_CHECKS_BEFORE_WARNING);
        if (unassignedChecks == UNASSIGNED_CHECKS_BEFORE_WARNING) {
            log.warn("Writer " + partition + " does not start, because Kafka's group does not list it on this node");
        }
        return assigned;
    }

    private WriterSession openSession() {
        try {
            WriterSession session = sessions.open(partition, progress::incrementAndGet);
            openFailure = null;
            return session;
        } catch (Problem problem) {
            openFailure = problem;
            throw problem;
        }
    }

    private void serve(WriterSession session) {
        while (!loop.stopped() && !session.stale()) {
            List<WriterTask<?>> tasks = nextTasks(session);
            if (session.stale()) {
                parked.addAll(tasks);
                unpark();
            } else if (!tasks.isEmpty() || maintenanceIsDue(session)) {
                commit(session, tasks);
            } else {
                session.onIdle();
            }
            if (!session.stale()) {
                session.lane().commitIfWritten();
            }
            if (!session.maintenance().hasWork()) {
                session.loader().reader().disconnect();
            }
            MemoryLease.endStep();
        }
    }

    private boolean maintenanceIsDue(WriterSession session) {
        return session.maintenance().hasWork() && !sessions.backlog().isFull();
    }

    /** A task waits for a merge into its dataset, for a large request, or, unless it is small, for the views. */
    private boolean mustWait(WriterSession session, WriterTask<?> task) {
        return session.maintenance().mustWaitForMerge(task.datasets())
                || session.lane().blocks(task)
                || (task.bytes() > MAX_SMALL_BYTES
                        && !task.knownLarge()
                        && sessions.backlog().isFull());
    }

    private void failQueuedTasks() {
        unpark();
        for (WriterTask<?> task = queue.poll(); task != null; task = queue.poll()) {
            task.fail(new PartitionMovedException());
        }
    }

    private List<WriterTask<?>> nextTasks(WriterSession session) {
        boolean backlogged = sessions.backlog().isFull();
        if (parked.stream().anyMatch(task -> !mustWait(session, task))) {
            unpark();
        }
        List<WriterTask<?>> tasks = new ArrayList<>();
        int maxTasks = isolation.isExpired() ? MAX_TASKS_PER_COMMIT : 1;
        long bytes = 0;
        WriterTask<?> task =
                poll(backlogged ? BACKLOG_POLL_MILLIS : session.maintenance().hasWork() ? 0 : IDLE_POLL_MILLIS);
        for (; task != null; task = tasks.size() < maxTasks ? queue.poll() : null) {
            // Small tasks may pass the bulk ones that do not fit in this commit.
            if (mustWait(session, task) || (bytes >= MAX_BYTES_PER_COMMIT && task.bytes() > MAX_SMALL_BYTES)) {
                parked.add(task);
            } else {
                tasks.add(task);
                bytes += task.knownLarge() ? 0 : task.bytes();
            }
        }
        return tasks;
    }

    private @Nullable WriterTask<?> poll(int millis) {
        try {
            return queue.poll(millis, TimeUnit.MILLISECONDS);
        } catch (InterruptedException e) {
            loop.stop();
            return null;
        }
    }

    private void unpark() {
        while (!parked.isEmpty()) {
            queue.addFirst(parked.remove(parked.size() - 1));
        }
    }

    private void commit(WriterSession session, List<WriterTask<?>> tasks) {
        WriterCommit commit = session.begin();
        List<WriterTask<?>> taken = new ArrayList<>();
        WriterTask<?> large = null;
        boolean mayBeStored = false;
        try {
            session.awaitLastCommit();
            for (WriterTask<?> task : loadDatasets(session, tasks)) {
                if (session.maintenance().mustWaitForMerge(task.datasets())
                        || (large != null && large.store() == task.store())) {
                    parked.add(task);
                } else if (!session.lane().accepts(task)) {
                    taken.add(task);
                    task.prepare(session, commit).run();
                } else if (large == null && !session.lane().blocks(task)) {
                    large = task;
                } else {
                    parked.add(task);
                }
            }
            Runnable afterCommit = (isolation.isExpired() || taken.isEmpty())
                            && !sessions.backlog().isFull()
                    ? session.maintenance().step(commit)
                    : () -> {};
            mayBeStored = true;
            commit.commit(!taken.isEmpty());
            progress.incrementAndGet();
            taken.forEach(WriterTask::committed);
            commit.updateIndex();
            afterCommit.run();
            if (large != null && session.stale()) {
                parked.add(large);
            } else if (large != null) {
                session.lane().start(large, session, this::wake);
            }
        } catch (RuntimeException | Error e) {
            RuntimeException failure = errorForCallers(e, taken.size(), mayBeStored);
            parked.removeAll(tasks);
            tasks.forEach(task -> task.fail(taken.contains(task) ? failure : new PartitionMovedException()));
            throw e;
        }
    }

    /** The tasks whose datasets could be loaded. A dataset that fails to load must not block the others. */
    private List<WriterTask<?>> loadDatasets(WriterSession session, List<WriterTask<?>> tasks) {
        Map<Long, Problem> failed = new HashMap<>();
        List<WriterTask<?>> ready = new ArrayList<>();
        for (WriterTask<?> task : tasks) {
            Problem problem = null;
            for (long dataset : task.datasets()) {
                problem = problem != null ? problem : failed.computeIfAbsent(dataset, id -> tryLoad(session, id));
            }
            if (problem == null) {
                ready.add(task);
            } else {
                task.fail(problem);
            }
        }
        return ready;
    }

    private @Nullable Problem tryLoad(WriterSession session, long dataset) {
        try {
            session.loader().loadIfLive(dataset);
            return null;
        } catch (Problem | UnknownTopicOrPartitionException e) {
            log.warn("Writer " + partition + " cannot load a dataset", e);
            return e instanceof Problem problem
                    ? problem
                    : Problem.unavailable(e.getMessage() + "; nothing was stored");
        }
    }

    /** The error for the callers of a failed transaction. One with a rejected record is never committed. */
    private RuntimeException errorForCallers(Throwable failure, int tasks, boolean mayBeStored) {
        if (Threads.findCause(failure, RecordTooLargeException.class) == null) {
            return mayBeStored
                    ? Placement.outcomeUnknown("Kafka did not confirm the commit")
                    : new PartitionMovedException();
        }
        boolean isolated = tasks == 1 && !isolation.isExpired();
        isolation = Deadline.after(ISOLATION_PERIOD);
        return isolated ? KafkaClients.recordTooLarge() : new PartitionMovedException();
    }

    private void wake() {
        queue.add(new WriterTask<>(WriterTask.NO_STORE, List.of(), 0, null, (session, commit) -> () -> commit));
    }

    /** Waits briefly for a commit in flight. */
    @Override
    public void close() {
        loop.stop();
        wake();
        loop.close(Duration.ofMillis(700));
    }
}
