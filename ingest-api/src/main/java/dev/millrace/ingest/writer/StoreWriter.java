package dev.millrace.ingest.writer;

import static java.util.Objects.requireNonNull;
import static java.util.Objects.requireNonNullElse;

import dev.millrace.ingest.core.EntityRepair;
import dev.millrace.ingest.core.WriteDecider;
import dev.millrace.ingest.core.WriteRequest;
import dev.millrace.ingest.core.WriteResult;
import dev.millrace.ingest.submit.ChangeCodec;
import dev.millrace.ingest.submit.StoreWriterApi;
import dev.millrace.ingest.submit.StoreWriterApi.IndexEntry;
import dev.millrace.platform.catalogue.Catalogue;
import dev.millrace.platform.cluster.PartitionMovedException;
import dev.millrace.platform.cluster.Placement;
import dev.millrace.platform.log.KafkaClients;
import dev.millrace.platform.runtime.BackgroundLoop;
import dev.millrace.platform.runtime.Deadline;
import dev.millrace.platform.runtime.Spool;
import dev.millrace.platform.runtime.Threads;
import dev.millrace.platform.runtime.ThrottledLog;
import dev.millrace.schemas.problem.Problem;
import java.time.Duration;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.BlockingDeque;
import java.util.concurrent.LinkedBlockingDeque;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.BiFunction;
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
final class StoreWriter implements StoreWriterApi, AutoCloseable {
    private static final Duration RETRY_INTERVAL = Duration.ofMillis(200);
    private static final Duration ISOLATION_PERIOD = Duration.ofSeconds(10);

    /** Until its next heartbeat, a node may still run the writer of a partition that was reassigned. */
    private static final int UNASSIGNED_CHECKS_BEFORE_WARNING = 100;

    private static final int IDLE_POLL_MILLIS = 200;
    private static final int MAX_TASKS_PER_COMMIT = 1_000;
    private static final int MAX_BYTES_PER_COMMIT = 16 << 20;

    private final int partition;
    private final WriterSessionFactory sessions;
    private final Catalogue catalogue;
    private final Placement<StoreWriterApi> placement;
    private final BlockingDeque<WriterTask<?>> queue = new LinkedBlockingDeque<>();
    private final AtomicLong progress = new AtomicLong();

    private final ThrottledLog log = new ThrottledLog(LoggerFactory.getLogger(StoreWriter.class));
    private final BackgroundLoop loop;

    /** Writes that wait for a running merge into their dataset, in order of arrival. */
    private final List<WriterTask<?>> parked = new ArrayList<>();

    private volatile boolean ready;

    /** Why the last session failed to open. Without it, callers would only hear that Kafka is unreachable. */
    private volatile @Nullable Problem openFailure;

    private boolean openedBefore;
    private int unassignedChecks;

    /** Until this deadline each task gets its own transaction, to find the one whose record Kafka rejects. */
    private Deadline isolation = Deadline.after(Duration.ZERO);

    StoreWriter(
            int partition, WriterSessionFactory sessions, Catalogue catalogue, Placement<StoreWriterApi> placement) {
        this.partition = partition;
        this.sessions = sessions;
        this.catalogue = catalogue;
        this.placement = placement;
        this.loop = new BackgroundLoop(
                "writer-" + partition, RETRY_INTERVAL, this::serveWhileAssigned, this::failQueuedTasks);
        loop.start();
    }

    boolean ready() {
        return ready;
    }

    @Override
    public WriteResult write(WriteRequest request, Spool changes) {
        return submit(request.datasets(), changes.length(), (session, commit) -> {
            session.checkWritable(request.store(), request.datasets());
            return WriteDecider.decide(
                    commit.transaction(),
                    request,
                    step -> ChangeCodec.read(changes, step),
                    session.clock().next());
        });
    }

    @Override
    public Map<String, String> notes(String prefix, String after, int limit) {
        return submit(List.of(), 0, (session, commit) -> {
            Map<String, String> notes = new LinkedHashMap<>();
            commit.transaction().notes(prefix, after, limit).forEach(note -> notes.put(note.getKey(), note.getValue()));
            return notes;
        });
    }

    @Override
    public void merge(long store, long target, long source, String id) {
        submit(List.of(target, source), 0, (session, commit) -> {
            session.checkWritable(store, List.of(target));
            return session.maintenance().startMerge(commit, store, target, source, id);
        });
    }

    @Override
    public long checkpoint(List<Long> datasets) {
        return submit(datasets, 0, (session, commit) -> session.checkpoint(commit));
    }

    @Override
    public WriteResult restore(long store, List<Long> datasets, Spool changes) {
        return submit(datasets, changes.length(), (session, commit) -> {
            session.checkWritable(store, datasets);
            List<WriteResult> steps = new ArrayList<>();
            ChangeCodec.read(changes, step -> {
                step.forEach(change -> session.clock()
                        .advanceTo(requireNonNull(change.content()).encoded().recorded()));
                steps.add(commit.transaction().restore(store, step));
            });
            return steps.stream().reduce(WriteResult.NONE, WriteResult::plus);
        });
    }

    @Override
    public List<IndexEntry> indexEntries(long dataset, String after) {
        return submit(
                List.of(dataset),
                0,
                (session, commit) -> commit.transaction().scan(dataset, "", after).stream()
                        .map(found -> IndexEntry.of(found.getKey(), found.getValue()))
                        .toList());
    }

    @Override
    public WriteResult repair(long store, List<Long> datasets, EntityRepair.RepairKind kind, long cut, Spool changes) {
        return submit(datasets, changes.length(), (session, commit) -> {
            session.checkWritable(store, datasets);
            List<WriteResult> steps = new ArrayList<>();
            ChangeCodec.read(
                    changes,
                    step -> steps.add(EntityRepair.apply(
                            commit.transaction(),
                            store,
                            kind,
                            cut,
                            step,
                            session.clock().next())));
            return steps.stream().reduce(WriteResult.NONE, WriteResult::plus);
        });
    }

    private <T> T submit(List<Long> datasets, long bytes, BiFunction<WriterSession, WriterCommit, T> work) {
        if (datasets.stream().anyMatch(id -> catalogue.stores().dataset(id) == null)) {
            catalogue.sync();
        }
        WriterTask<T> task = new WriterTask<>(datasets, bytes, work);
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
            try (WriterSession session = openSession()) {
                ready = true;
                serve(session);
            } catch (InterruptedException e) {
                return;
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

    private void serve(WriterSession session) throws InterruptedException {
        while (!loop.stopped() && !session.stale()) {
            List<WriterTask<?>> tasks = nextTasks(session);
            if (session.stale()) {
                parked.addAll(tasks);
                unpark();
            } else if (!tasks.isEmpty() || session.maintenance().hasWork()) {
                commit(session, tasks);
            } else {
                session.onIdle();
            }
        }
    }

    private void failQueuedTasks() {
        unpark();
        for (WriterTask<?> task = queue.poll(); task != null; task = queue.poll()) {
            task.fail(new PartitionMovedException());
        }
    }

    private List<WriterTask<?>> nextTasks(WriterSession session) throws InterruptedException {
        if (parked.stream().anyMatch(task -> !session.maintenance().mustWaitForMerge(task.datasets()))) {
            unpark();
        }
        List<WriterTask<?>> tasks = new ArrayList<>();
        int maxTasks = isolation.isExpired() ? MAX_TASKS_PER_COMMIT : 1;
        long bytes = 0;
        WriterTask<?> task = queue.poll(session.maintenance().hasWork() ? 0 : IDLE_POLL_MILLIS, TimeUnit.MILLISECONDS);
        for (; task != null; task = tasks.size() < maxTasks && bytes < MAX_BYTES_PER_COMMIT ? queue.poll() : null) {
            tasks.add(task);
            bytes += task.bytes();
        }
        return tasks;
    }

    private void unpark() {
        while (!parked.isEmpty()) {
            queue.addFirst(parked.remove(parked.size() - 1));
        }
    }

    private void commit(WriterSession session, List<WriterTask<?>> tasks) {
        WriterCommit commit = session.begin();
        List<WriterTask<?>> taken = new ArrayList<>();
        boolean mayBeStored = false;
        try {
            session.awaitLastCommit();
            for (WriterTask<?> task : loadDatasets(session, tasks)) {
                if (session.maintenance().mustWaitForMerge(task.datasets())) {
                    parked.add(task);
                } else {
                    taken.add(task);
                    task.run(session, commit);
                }
            }
            Runnable afterCommit = isolation.isExpired() || taken.isEmpty()
                    ? session.maintenance().step(commit)
                    : () -> {};
            mayBeStored = true;
            commit.commit(!taken.isEmpty());
            progress.incrementAndGet();
            taken.forEach(WriterTask::committed);
            commit.updateIndex();
            afterCommit.run();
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

    /** Waits briefly for a commit in flight. */
    @Override
    public void close() {
        loop.stop();
        queue.add(new WriterTask<>(List.of(), 0, (session, commit) -> commit));
        loop.close(Duration.ofMillis(700));
    }
}
