package dev.millrace.ingest.writer;

import static java.util.Objects.requireNonNull;

import dev.millrace.ingest.core.WriteRequest;
import dev.millrace.platform.catalogue.Catalogue;
import dev.millrace.platform.catalogue.Dataset;
import dev.millrace.platform.catalogue.LargeWrite;
import dev.millrace.platform.cluster.PartitionMovedException;
import dev.millrace.platform.cluster.Placement;
import dev.millrace.platform.log.FencedProducer;
import dev.millrace.platform.log.KafkaClients;
import dev.millrace.platform.memory.MemoryBudget;
import dev.millrace.platform.runtime.Threads;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.concurrent.CompletableFuture;
import java.util.stream.IntStream;
import org.apache.kafka.common.TopicPartition;
import org.apache.kafka.common.errors.RecordTooLargeException;
import org.jspecify.annotations.Nullable;

/**
 * Runs a session's large requests, one at a time, so that they hold up no other store. A request gets a thread and a
 * transactional id of its own for its {@link DeferringCommit}, and then a {@link LargeWriteIndexTask}. Its store takes no other
 * write meanwhile. All methods run on the writer's thread.
 *
 * <p>The second producer is fenced through the first. It is opened before the first commits the phase {@code WRITING}, so a
 * successor either makes that commit fail, or finds the entry and fences the second producer too.
 */
final class LargeWriteLane implements AutoCloseable {
    /** A request that may delete more entities than this is large, however short its body is. */
    private static final int MAX_SCANNED_ENTITIES = 20_000;

    /** Within the replay window, compaction cannot remove a version before it has reached the journal. */
    private static final Duration MIN_REPLAY_WINDOW = Duration.ofHours(1);

    /** What the lane needs from its session. */
    interface LaneSession {
        WriterCommit begin();

        /** Opens the second producer, which fences its predecessor, and checks the partitions for hanging transactions. */
        FencedProducer openProducer(List<TopicPartition> partitions);

        WriterCommit beginDeferring(FencedProducer producer);

        /** See {@link LargeWrite#indexedEnds}. */
        List<Long> derivedEnds();

        /** Whether every node knows how to treat a large request. */
        boolean isSupported();
    }

    private record LaneTransaction(
            WriterTask<?> task, FencedProducer producer, WriterCommit commit, CompletableFuture<?> written) {}

    private final int partition;
    private final Catalogue catalogue;
    private final IndexLoader loader;
    private final MaintenanceScheduler maintenance;
    private final LaneSession session;
    private @Nullable LargeWrite write;
    private @Nullable LaneTransaction open;
    private List<Long> indexedEnds = List.of();

    LargeWriteLane(
            int partition,
            Catalogue catalogue,
            IndexLoader loader,
            MaintenanceScheduler maintenance,
            LaneSession session) {
        this.partition = partition;
        this.catalogue = catalogue;
        this.loader = loader;
        this.maintenance = maintenance;
        this.session = session;
    }

    /** Ends the transaction that an earlier session may have left. Call it before reading anything that this could hold back. */
    void fencePredecessor() {
        LargeWrite latest = catalogue.largeWrites().latest(partition);
        indexedEnds = latest == null ? List.of() : latest.indexedEnds();
        if (latest != null && latest.phase() != LargeWrite.Phase.DONE) {
            write = latest;
            session.openProducer(List.of()).close();
        }
    }

    /** Goes on with an earlier session's request. If that was aborted, the task finds nothing to index. */
    void resume() {
        if (!indexedEnds.isEmpty()) {
            forgetLostOffsets();
        }
        if (write != null) {
            maintenance.pause(write.store());
            publish(write.indexing());
            scheduleIndexing();
        }
    }

    /** After the journal or the links have been created again, readers must not wait for the offsets of the old topic. */
    private void forgetLostOffsets() {
        List<Long> ends = session.derivedEnds();
        if (IntStream.range(0, ends.size())
                .anyMatch(i -> ends.size() != indexedEnds.size() || ends.get(i) < indexedEnds.get(i))) {
            indexedEnds = ends;
            if (write == null) {
                publish(requireNonNull(catalogue.largeWrites().latest(partition))
                        .done(ends));
                write = null;
            }
        }
    }

    /** Whether a task on this store, or a large one on any, must wait. */
    boolean blocks(WriterTask<?> task) {
        return write != null && (task.store() == write.store() || task.knownLarge());
    }

    /** Whether the task should run here. Its datasets must be loaded. */
    boolean accepts(WriterTask<?> task) {
        WriteRequest request = task.request();
        if (request == null || !(task.knownLarge() || deletesMany(request))) {
            return false;
        }
        task.markLarge();
        return request.datasets().stream().allMatch(id -> loader.isLoaded(id) && keepsVersions(loader.dataset(id)))
                && session.isSupported();
    }

    private boolean deletesMany(WriteRequest request) {
        WriteRequest.FullSyncStep sync = request.sync();
        return (sync != null && sync.end() && hasMany(sync.dataset(), ""))
                || request.clears().stream().anyMatch(clear -> hasMany(clear.dataset(), clear.prefix()));
    }

    private boolean hasMany(long dataset, String prefix) {
        return loader.index().hasMoreThan(MAX_SCANNED_ENTITIES, dataset, prefix);
    }

    private static boolean keepsVersions(Dataset dataset) {
        return !dataset.options().history() || dataset.options().replayWindow().compareTo(MIN_REPLAY_WINDOW) >= 0;
    }

    /** Call it between two transactions. {@code onWritten} runs on another thread when {@link #commitIfWritten} is due. */
    void start(WriterTask<?> task, WriterSession writer, Runnable onWritten) {
        Map<Long, List<Long>> starts = new TreeMap<>();
        List<TopicPartition> partitions = new ArrayList<>();
        for (long id : task.datasets()) {
            starts.put(
                    id, Arrays.stream(loader.checkpoint(id).offsets()).boxed().toList());
            partitions.addAll(loader.dataset(id).partitions());
        }
        FencedProducer producer = session.openProducer(partitions);
        try {
            maintenance.pause(task.store());
            publish(new LargeWrite(LargeWrite.Phase.WRITING, task.store(), starts, indexedEnds));
            loader.setNotesUnsettled(true);
            WriterCommit commit = session.beginDeferring(producer);
            Runnable work = task.prepare(writer, commit);
            CompletableFuture<?> written = CompletableFuture.runAsync(
                    () -> {
                        MemoryBudget.runOwnWork(work);
                        producer.flush();
                    },
                    run -> Threads.start("large-write-" + partition, run));
            open = new LaneTransaction(task, producer, commit, written);
            written.whenComplete((done, failure) -> onWritten.run());
        } catch (RuntimeException | Error e) {
            producer.close();
            throw e;
        }
    }

    /** Commits the open transaction if all its records are sent. A failure must end the session. */
    void commitIfWritten() {
        LaneTransaction transaction = open;
        if (transaction == null || !transaction.written.isDone()) {
            return;
        }
        boolean mayBeStored = false;
        try {
            Threads.result(transaction.written);
            publish(requireNonNull(write).indexing());
            mayBeStored = true;
            transaction.commit.commit(false);
            transaction.task.committed();
            loader.setNotesUnsettled(false);
            transaction.commit.updateIndex();
            transaction.producer.awaitMarkers();
        } catch (RuntimeException | Error e) {
            transaction.task.fail(
                    Threads.findCause(e, RecordTooLargeException.class) != null
                            ? KafkaClients.recordTooLarge()
                            : mayBeStored
                                    ? Placement.outcomeUnknown("Kafka did not confirm the commit")
                                    : new PartitionMovedException());
            throw e;
        }
        open = null;
        transaction.producer.close();
        scheduleIndexing();
    }

    private void publish(LargeWrite state) {
        WriterCommit commit = session.begin();
        commit.sender().largeWrite(state);
        commit.commit(false);
        write = state;
    }

    private void scheduleIndexing() {
        maintenance.add(new LargeWriteIndexTask(
                catalogue,
                loader,
                requireNonNull(write),
                () -> {
                    indexedEnds = session.derivedEnds();
                    return indexedEnds;
                },
                () -> {
                    write = null;
                    maintenance.resume();
                }));
    }

    /** Leaves an open transaction to the next session, which aborts it. */
    @Override
    public void close() {
        LaneTransaction transaction = open;
        if (transaction != null) {
            transaction.producer.close();
            // Its thread reads the caller's spool, and fails at its next record.
            transaction.written.whenComplete((done, failure) -> transaction.task.fail(new PartitionMovedException()));
        }
    }
}
