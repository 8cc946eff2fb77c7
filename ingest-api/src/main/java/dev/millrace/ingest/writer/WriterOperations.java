package dev.millrace.ingest.writer;

import static java.util.Objects.requireNonNull;

import dev.millrace.ingest.core.EntityRepair;
import dev.millrace.ingest.core.WriteDecider;
import dev.millrace.ingest.core.WriteRequest;
import dev.millrace.ingest.core.WriteResult;
import dev.millrace.ingest.submit.ChangeCodec;
import dev.millrace.ingest.submit.StoreWriterApi;
import dev.millrace.ingest.submit.StoreWriterApi.IndexEntry;
import dev.millrace.platform.catalogue.Catalogue;
import dev.millrace.platform.catalogue.Dataset;
import dev.millrace.platform.cluster.Placement;
import dev.millrace.platform.memory.MemoryLease;
import dev.millrace.platform.runtime.Spool;
import dev.millrace.schemas.problem.Problem;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.function.BiFunction;

/** The calls that a {@link StoreWriter} serves, each as a task for its thread. */
final class WriterOperations implements StoreWriterApi {
    /** A request of more blocks or bytes than this would hold up other stores for about half a second. */
    private static final int MAX_ORDINARY_BLOCKS = 12;

    private static final int MAX_ORDINARY_BYTES = 32 << 20;

    private static final int NOTES_PER_SCAN = 20;

    /** A block, its decoded change, the journal's value, two batches of the producer, and the embedded broker's copy. */
    static final long BLOCK_COPIES = 6;

    private final int partition;
    private final StoreWriter writer;
    private final Catalogue catalogue;

    WriterOperations(int partition, StoreWriter writer, Catalogue catalogue) {
        this.partition = partition;
        this.writer = writer;
        this.catalogue = catalogue;
    }

    @Override
    public WriteResult write(WriteRequest request, Spool changes) {
        WriterTask<WriteResult> task =
                new WriterTask<>(request.store(), request.datasets(), changes.length(), request, (session, commit) -> {
                    session.checkWritable(request.store(), request.datasets());
                    long recorded = session.clock().next();
                    return () -> WriteDecider.decide(
                            commit.transaction(), request, step -> ChangeCodec.read(changes, step), recorded);
                });
        if (charge(changes).count() > MAX_ORDINARY_BLOCKS || changes.length() > MAX_ORDINARY_BYTES) {
            task.markLarge();
        }
        WriteResult result = submit(task);
        if (task.knownLarge()) {
            awaitIndexed(request);
        }
        return result;
    }

    /** The caller's lease covers what the writer's thread needs for its changes. */
    private static ChangeCodec.BlockSizes charge(Spool changes) {
        ChangeCodec.BlockSizes blocks = ChangeCodec.measure(changes);
        MemoryLease.useForEntity(BLOCK_COPIES * blocks.largest());
        MemoryLease.reduceEntityUse(BLOCK_COPIES * blocks.largest());
        return blocks;
    }

    /** The request is durable, and reads wait for it. Answering only now keeps the caller's own next read from timing out. */
    private void awaitIndexed(WriteRequest request) {
        MemoryLease.forbidRestart();
        MemoryLease.endStep();
        try {
            catalogue.sync();
            catalogue.largeWrites().awaitIndexed(partition, request.datasets());
        } catch (Problem problem) {
            throw Placement.outcomeUnknown("a large request was not indexed in time");
        }
    }

    @Override
    public Map<String, String> notes(String prefix, String after, int limit) {
        return submit(WriterTask.NO_STORE, List.of(), 0, (session, commit) -> {
            Map<String, String> notes = new LinkedHashMap<>();
            String last = after;
            for (long chars = 0; notes.size() < limit && chars < NOTE_PAGE_CHARS; ) {
                var found = commit.transaction().notes(prefix, last, Math.min(NOTES_PER_SCAN, limit - notes.size()));
                for (var note : found) {
                    last = note.getKey();
                    notes.put(last, note.getValue());
                    chars += note.getValue().length();
                }
                if (found.size() < NOTES_PER_SCAN) {
                    break;
                }
            }
            return notes;
        });
    }

    @Override
    public void merge(long store, long target, long source, String id) {
        submit(store, List.of(target, source), 0, (session, commit) -> {
            session.checkWritable(store, List.of(target));
            return session.maintenance().startMerge(commit, store, target, source, id);
        });
    }

    @Override
    public long checkpoint(List<Long> datasets) {
        return submit(storeOf(datasets), datasets, 0, (session, commit) -> session.checkpoint(commit));
    }

    @Override
    public WriteResult restore(long store, List<Long> datasets, Spool changes) {
        charge(changes);
        return submit(store, datasets, changes.length(), (session, commit) -> {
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
                storeOf(List.of(dataset)),
                List.of(dataset),
                0,
                (session, commit) -> commit.transaction().scan(dataset, "", after).stream()
                        .map(found -> IndexEntry.of(found.getKey(), found.getValue()))
                        .toList());
    }

    @Override
    public WriteResult repair(long store, List<Long> datasets, EntityRepair.RepairKind kind, long cut, Spool changes) {
        charge(changes);
        return submit(store, datasets, changes.length(), (session, commit) -> {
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

    private long storeOf(List<Long> datasets) {
        syncIfUnknown(datasets);
        return datasets.stream()
                .map(catalogue.stores()::dataset)
                .filter(Objects::nonNull)
                .mapToLong(Dataset::store)
                .findFirst()
                .orElse(WriterTask.NO_STORE);
    }

    private void syncIfUnknown(List<Long> datasets) {
        if (datasets.stream().anyMatch(id -> catalogue.stores().dataset(id) == null)) {
            catalogue.sync();
        }
    }

    private <T> T submit(long store, List<Long> datasets, long bytes, BiFunction<WriterSession, WriterCommit, T> work) {
        return submit(
                new WriterTask<>(store, datasets, bytes, null, (session, commit) -> () -> work.apply(session, commit)));
    }

    private <T> T submit(WriterTask<T> task) {
        syncIfUnknown(task.datasets());
        return writer.submit(task);
    }
}
