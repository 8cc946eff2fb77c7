package dev.millrace.ingest.writer;

import static java.util.Objects.requireNonNull;

import dev.millrace.ingest.core.Decision;
import dev.millrace.ingest.core.Repair;
import dev.millrace.ingest.core.Request;
import dev.millrace.ingest.core.Tally;
import dev.millrace.ingest.write.ChangeCodec;
import dev.millrace.ingest.write.Writer;
import dev.millrace.platform.Platform;
import dev.millrace.platform.cluster.Moved;
import dev.millrace.platform.cluster.Placement;
import dev.millrace.platform.runtime.Spool;
import dev.millrace.platform.runtime.Threads;
import dev.millrace.schemas.problem.Problem;
import java.time.Duration;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicLong;
import java.util.concurrent.locks.LockSupport;
import java.util.function.Function;
import org.apache.kafka.common.KafkaException;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * The thread that writes the stores of one partition. Callers queue tasks, and all that are waiting share one Kafka
 * transaction.
 *
 * <p>It works in {@link Term}s. Any failure ends the term, and the next begins by fencing it and reading from the log
 * whatever it may have committed. So no path here has to know how far a failed commit got.
 */
final class StoreWriter implements Writer, AutoCloseable {
    private static final Logger LOG = LoggerFactory.getLogger(StoreWriter.class);
    private static final int MOST_TASKS_A_COMMIT = 1_000;
    private static final int MOST_BYTES_A_COMMIT = 16 << 20;

    private final Platform platform;
    private final int partition;
    private final java.util.concurrent.BlockingDeque<Task<?>> queue = new java.util.concurrent.LinkedBlockingDeque<>();
    private final AtomicLong progress = new AtomicLong();
    private final Thread thread;

    /** Writes to the target of a running merge, in their order. */
    private final List<Task<?>> parked = new ArrayList<>();

    private volatile @Nullable Term term;
    private volatile boolean closed;

    StoreWriter(Platform platform, int partition) {
        this.platform = platform;
        this.partition = partition;
        this.thread = Threads.start("writer-" + partition, this::run);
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
        return submit(datasets, 0, commit -> commit.term().tick());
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
        if (closed && queue.remove(task)) {
            throw new Moved();
        }
        return task.await(progress::get);
    }

    private void run() {
        for (boolean first = true; !closed; first = false) {
            try {
                // A writer that was fenced must not fence its successor in turn.
                if (first || Writer.placement(platform).assignedHere(partition)) {
                    serveOneTerm();
                }
            } catch (InterruptedException e) {
                break;
            } catch (RuntimeException | OutOfMemoryError e) {
                if (!closed) {
                    LOG.warn(
                            "Writer {} failed, and starts again: {}",
                            partition,
                            e.toString(),
                            e instanceof KafkaException || e instanceof Problem ? null : e);
                }
            }
            LockSupport.parkNanos(closed ? 0 : Duration.ofMillis(200).toNanos());
        }
        unpark();
        for (Task<?> task = queue.poll(); task != null; task = queue.poll()) {
            task.fail(new Moved());
        }
    }

    private void serveOneTerm() throws InterruptedException {
        try (Term open = Term.open(platform, partition, progress::incrementAndGet)) {
            term = open;
            while (!closed && !open.idleTooLong()) {
                List<Task<?>> tasks = nextTasks(open);
                if (!tasks.isEmpty() || open.chores().due()) {
                    commit(open, tasks);
                } else {
                    open.rest();
                }
            }
        } finally {
            term = null;
        }
    }

    private List<Task<?>> nextTasks(Term open) throws InterruptedException {
        if (parked.stream().anyMatch(task -> !open.chores().holdsBack(task.datasets()))) {
            unpark();
        }
        List<Task<?>> tasks = new ArrayList<>();
        long bytes = 0;
        Task<?> task = queue.poll(open.chores().due() ? 0 : 200, TimeUnit.MILLISECONDS);
        for (;
                task != null;
                task = tasks.size() < MOST_TASKS_A_COMMIT && bytes < MOST_BYTES_A_COMMIT ? queue.poll() : null) {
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
            tasks.forEach(task -> task.datasets().forEach(open::loadIfLive));
            for (Task<?> task : tasks) {
                if (open.chores().holdsBack(task.datasets())) {
                    parked.add(task);
                } else {
                    taken.add(task);
                    task.run(commit);
                }
            }
            Runnable afterwards = open.chores().step(commit);
            mayBeStored = true;
            commit.commit(!taken.isEmpty());
            progress.incrementAndGet();
            taken.forEach(Task::committed);
            commit.updateIndex();
            afterwards.run();
        } catch (RuntimeException | OutOfMemoryError e) {
            RuntimeException failure =
                    mayBeStored ? Placement.outcomeUnknown("Kafka did not confirm the commit") : new Moved();
            parked.removeAll(tasks);
            tasks.forEach(task -> task.fail(taken.contains(task) ? failure : new Moved()));
            throw e;
        }
    }

    /** Lets a commit in progress end, if it does so soon. */
    @Override
    public void close() {
        closed = true;
        queue.add(new Task<>(List.of(), 0, commit -> commit));
        if (!Threads.join(thread, Duration.ofMillis(700))) {
            thread.interrupt();
        }
    }
}
