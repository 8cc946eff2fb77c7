package dev.millrace.ingest.writer;

import static java.util.Objects.requireNonNull;
import static java.util.Objects.requireNonNullElse;

import dev.millrace.ingest.core.Decision;
import dev.millrace.ingest.core.Repair;
import dev.millrace.ingest.core.Request;
import dev.millrace.ingest.core.Tally;
import dev.millrace.ingest.write.ChangeCodec;
import dev.millrace.ingest.write.Writer;
import dev.millrace.ingest.write.Writer.IndexEntry;
import dev.millrace.platform.Platform;
import dev.millrace.platform.cluster.Moved;
import dev.millrace.platform.cluster.Placement;
import dev.millrace.platform.log.HangingTransactionCheck;
import dev.millrace.platform.log.Kafka;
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
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.Function;
import org.apache.kafka.common.errors.RecordTooLargeException;
import org.apache.kafka.common.errors.UnknownTopicOrPartitionException;
import org.jspecify.annotations.Nullable;
import org.slf4j.LoggerFactory;

/**
 * The thread that writes the stores of one partition. Callers queue tasks, and all that are waiting share one Kafka
 * transaction.
 *
 * <p>It works in {@link Term}s. Any failure ends the term, and the next begins by fencing it and reading from the log
 * whatever it may have committed. So no path here has to know how far a failed commit got.
 */
final class StoreWriter implements Writer, AutoCloseable {
    private static final Duration RETRY_INTERVAL = Duration.ofMillis(200);
    private static final Duration ISOLATION_TIME = Duration.ofSeconds(10);

    /** Until it next hears from its group, a node may hold a partition that has gone to another. */
    private static final int UNASSIGNED_CHECKS_BEFORE_WARNING = 100;

    private static final int MAX_TASKS_PER_COMMIT = 1_000;
    private static final int MAX_BYTES_PER_COMMIT = 16 << 20;

    private final Platform platform;
    private final int partition;
    private final java.util.concurrent.BlockingDeque<Task<?>> queue = new java.util.concurrent.LinkedBlockingDeque<>();
    private final AtomicLong progress = new AtomicLong();
    private final HangingTransactionCheck hanging;
    private final ThrottledLog log = new ThrottledLog(LoggerFactory.getLogger(StoreWriter.class));
    private final BackgroundLoop loop;

    /** Writes to the target of a running merge, in their order. */
    private final List<Task<?>> parked = new ArrayList<>();

    private volatile @Nullable Term term;

    /** Why the last term could not open, for callers who would otherwise only hear that Kafka is unreachable. */
    private volatile @Nullable Problem obstacle;

    private boolean openedBefore;
    private int unassignedChecks;

    /** Until this passes each task has a transaction of its own, to find the one whose record Kafka refuses. */
    private Deadline isolation = Deadline.after(Duration.ZERO);

    StoreWriter(Platform platform, int partition, HangingTransactionCheck hanging) {
        this.platform = platform;
        this.partition = partition;
        this.hanging = hanging;
        this.loop = new BackgroundLoop(
                "writer-" + partition, RETRY_INTERVAL, this::serveWhileAssigned, this::releaseCallers);
        loop.start();
    }

    boolean ready() {
        return term != null;
    }

    @Override
    public Tally write(Request request, Spool changes) {
        return submit(request.datasets(), changes.length(), commit -> {
            commit.term().checkWritable(request.store(), request.datasets());
            return Decision.decide(
                    commit.transaction(),
                    request,
                    step -> ChangeCodec.read(changes, step),
                    commit.term().tick());
        });
    }

    @Override
    public Map<String, String> notes(String prefix, String after, int limit) {
        return submit(List.of(), 0, commit -> {
            Map<String, String> notes = new LinkedHashMap<>();
            commit.transaction().notes(prefix, after, limit).forEach(note -> notes.put(note.getKey(), note.getValue()));
            return notes;
        });
    }

    @Override
    public void merge(long store, long target, long source, String id) {
        submit(
                List.of(target, source),
                0,
                commit -> commit.term().chores().startMerge(commit, store, target, source, id));
    }

    @Override
    public long checkpoint(List<Long> datasets) {
        return submit(datasets, 0, commit -> commit.term().checkpoint(commit));
    }

    @Override
    public Tally restore(long store, List<Long> datasets, Spool changes) {
        return submit(datasets, changes.length(), commit -> {
            commit.term().checkWritable(store, datasets);
            Tally[] tally = {Tally.NONE};
            ChangeCodec.read(changes, step -> {
                step.forEach(change -> commit.term()
                        .pass(requireNonNull(change.content()).encoded().recorded()));
                tally[0] = tally[0].plus(commit.transaction().restore(store, step));
            });
            return tally[0];
        });
    }

    @Override
    public List<IndexEntry> indexEntries(long dataset, String after) {
        return submit(
                List.of(dataset),
                0,
                commit -> commit.transaction().scan(dataset, "", after).stream()
                        .map(found -> IndexEntry.of(found.getKey(), found.getValue()))
                        .toList());
    }

    @Override
    public Tally repair(long store, List<Long> datasets, Repair.Kind kind, long cut, Spool changes) {
        return submit(datasets, changes.length(), commit -> {
            commit.term().checkWritable(store, datasets);
            List<Tally> steps = new ArrayList<>();
            ChangeCodec.read(
                    changes,
                    step -> steps.add(Repair.apply(
                            commit.transaction(),
                            store,
                            kind,
                            cut,
                            step,
                            commit.term().tick())));
            return steps.stream().reduce(Tally.NONE, Tally::plus);
        });
    }

    private <T> T submit(List<Long> datasets, long bytes, Function<Commit, T> work) {
        if (datasets.stream().anyMatch(id -> platform.catalogue().stores().dataset(id) == null)) {
            platform.catalogue().sync();
        }
        Task<T> task = new Task<>(datasets, bytes, work);
        queue.add(task);
        if (loop.stopped() && queue.remove(task)) {
            throw new Moved();
        }
        return task.await(
                progress::get,
                () -> requireNonNullElse(
                        obstacle,
                        Problem.unavailable(
                                "Kafka is unreachable, or does not take an earlier write; nothing was stored")));
    }

    private void serveWhileAssigned() {
        // A writer that was fenced must not fence its successor in turn.
        while (!loop.stopped() && (!openedBefore || isAssigned())) {
            openedBefore = true;
            try (Term open = openTerm()) {
                term = open;
                serve(open);
            } catch (InterruptedException e) {
                return;
            } finally {
                term = null;
            }
        }
    }

    private boolean isAssigned() {
        boolean assigned = Writer.placement(platform).assignedHere(partition);
        unassignedChecks = assigned ? 0 : Math.min(unassignedChecks + 1, UNASSIGNED_CHECKS_BEFORE_WARNING);
        if (unassignedChecks == UNASSIGNED_CHECKS_BEFORE_WARNING) {
            log.warn("Writer " + partition + " does not start, because Kafka's group does not list it on this node");
        }
        return assigned;
    }

    private Term openTerm() {
        try {
            Term open = Term.open(platform, partition, hanging, progress::incrementAndGet);
            obstacle = null;
            return open;
        } catch (Problem problem) {
            obstacle = problem;
            throw problem;
        }
    }

    private void serve(Term open) throws InterruptedException {
        while (!loop.stopped() && !open.stale()) {
            List<Task<?>> tasks = nextTasks(open);
            if (open.stale()) {
                parked.addAll(tasks);
                unpark();
            } else if (!tasks.isEmpty() || open.chores().due()) {
                commit(open, tasks);
            } else {
                open.rest();
            }
        }
    }

    private void releaseCallers() {
        unpark();
        for (Task<?> task = queue.poll(); task != null; task = queue.poll()) {
            task.fail(new Moved());
        }
    }

    private List<Task<?>> nextTasks(Term open) throws InterruptedException {
        if (parked.stream().anyMatch(task -> !open.chores().holdsBack(task.datasets()))) {
            unpark();
        }
        List<Task<?>> tasks = new ArrayList<>();
        int maxTasks = isolation.passed() ? MAX_TASKS_PER_COMMIT : 1;
        long bytes = 0;
        Task<?> task = queue.poll(open.chores().due() ? 0 : 200, TimeUnit.MILLISECONDS);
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

    private void commit(Term open, List<Task<?>> tasks) {
        Commit commit = open.begin();
        List<Task<?>> taken = new ArrayList<>();
        boolean mayBeStored = false;
        try {
            open.awaitLastCommit();
            for (Task<?> task : loadDatasets(open, tasks)) {
                if (open.chores().holdsBack(task.datasets())) {
                    parked.add(task);
                } else {
                    taken.add(task);
                    task.run(commit);
                }
            }
            Runnable afterwards =
                    isolation.passed() || taken.isEmpty() ? open.chores().step(commit) : () -> {};
            mayBeStored = true;
            commit.commit(!taken.isEmpty());
            progress.incrementAndGet();
            taken.forEach(Task::committed);
            commit.updateIndex();
            afterwards.run();
        } catch (RuntimeException | Error e) {
            RuntimeException failure = outcome(e, taken.size(), mayBeStored);
            parked.removeAll(tasks);
            tasks.forEach(task -> task.fail(taken.contains(task) ? failure : new Moved()));
            throw e;
        }
    }

    /** The tasks whose datasets could be loaded. One dataset that cannot be must not stop the writer's others. */
    private List<Task<?>> loadDatasets(Term open, List<Task<?>> tasks) {
        Map<Long, Problem> failed = new HashMap<>();
        List<Task<?>> ready = new ArrayList<>();
        for (Task<?> task : tasks) {
            Problem problem = null;
            for (long dataset : task.datasets()) {
                problem = problem != null ? problem : failed.computeIfAbsent(dataset, id -> tryLoad(open, id));
            }
            if (problem == null) {
                ready.add(task);
            } else {
                task.fail(problem);
            }
        }
        return ready;
    }

    private @Nullable Problem tryLoad(Term open, long dataset) {
        try {
            open.loadIfLive(dataset);
            return null;
        } catch (Problem | UnknownTopicOrPartitionException e) {
            log.warn("Writer " + partition + " cannot load a dataset", e);
            return e instanceof Problem problem
                    ? problem
                    : Problem.unavailable(e.getMessage() + "; nothing was stored");
        }
    }

    /** What the callers of a failed transaction are told. One with a refused record is never committed. */
    private RuntimeException outcome(Throwable failure, int tasks, boolean mayBeStored) {
        if (Threads.cause(failure, RecordTooLargeException.class) == null) {
            return mayBeStored ? Placement.outcomeUnknown("Kafka did not confirm the commit") : new Moved();
        }
        boolean isolated = tasks == 1 && !isolation.passed();
        isolation = Deadline.after(ISOLATION_TIME);
        return isolated ? Kafka.recordTooLarge() : new Moved();
    }

    /** Lets a commit in progress end, if it does so soon. */
    @Override
    public void close() {
        loop.stop();
        queue.add(new Task<>(List.of(), 0, commit -> commit));
        loop.close(Duration.ofMillis(700));
    }
}
