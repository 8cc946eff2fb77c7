package dev.millrace.ingest.writer;

import static java.util.Objects.requireNonNullElse;

import dev.millrace.ingest.core.WriterIndex;
import dev.millrace.ingest.core.WriterNotes;
import dev.millrace.platform.catalogue.Catalogue;
import dev.millrace.platform.catalogue.CatalogueSnapshot;
import dev.millrace.platform.catalogue.Dataset;
import dev.millrace.platform.catalogue.Store;
import dev.millrace.platform.log.HubTopics;
import dev.millrace.platform.log.Watermarks;
import dev.millrace.platform.runtime.Deadline;
import dev.millrace.platform.runtime.ThrottledLog;
import dev.millrace.schemas.json.Json;
import dev.millrace.schemas.problem.Problem;
import java.time.Duration;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Deque;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import java.util.stream.Stream;
import org.apache.kafka.common.errors.ApiException;
import org.jspecify.annotations.Nullable;
import org.slf4j.LoggerFactory;

/** Runs a session's maintenance tasks round-robin: merges, cleanup after deletions, and expiry of outcomes. */
final class MaintenanceScheduler {
    private static final Duration EXPIRY_INTERVAL = Duration.ofHours(1);
    private static final Duration RETRY_INTERVAL = Duration.ofSeconds(15);

    private final int partition;
    private final Catalogue catalogue;
    private final HubTopics topics;
    private final Watermarks watermarks;
    private final IndexLoader loader;
    private final WriterClock clock;
    private final RestatementTask.CurrentContent views;
    private final Deque<MaintenanceTask> queue = new ArrayDeque<>();
    private final List<DatasetMergeTask> merges = new ArrayList<>();
    private final Set<Long> cleanupsStarted = new HashSet<>();
    private final List<MaintenanceTask> postponed = new ArrayList<>();
    private final ThrottledLog log = new ThrottledLog(LoggerFactory.getLogger(MaintenanceScheduler.class));
    private Deadline retryPostponed = Deadline.after(Duration.ZERO);
    private @Nullable CatalogueSnapshot lastSeenStores;
    private @Nullable Long pausedStore;
    private Deadline nextExpiry = Deadline.after(EXPIRY_INTERVAL);

    MaintenanceScheduler(
            int partition,
            Catalogue catalogue,
            HubTopics topics,
            Watermarks watermarks,
            IndexLoader loader,
            WriterClock clock,
            RestatementTask.CurrentContent views) {
        this.views = views;
        this.partition = partition;
        this.catalogue = catalogue;
        this.topics = topics;
        this.watermarks = watermarks;
        this.loader = loader;
        this.clock = clock;
    }

    /** Restarts the merges and the restatements that an earlier session left in progress. */
    void resumeTasks() {
        for (Store store : ownStores()) {
            if (!loader.index()
                    .notes(RestatementTask.notePrefix(store.id()), WriterIndex.SCAN_START, 1)
                    .isEmpty()) {
                loader.requestRestatements(Set.of(store.id()));
            }
            for (var note : loader.index()
                    .notes(
                            WriterNotes.key(store.id(), WriterNotes.STORE, WriterNotes.MERGE),
                            WriterIndex.SCAN_START,
                            Integer.MAX_VALUE)) {
                Json.Obj merge = WriterNotes.parse(note.getValue());
                if (merge.requiredText("status").equals(DatasetMergeTask.IN_PROGRESS)) {
                    addMerge(store.id(), merge.integer("target", 0), merge.integer("source", 0), note.getKey());
                }
            }
        }
    }

    MaintenanceTask startMerge(WriterCommit commit, long store, long target, long source, String id) {
        DatasetMergeTask merge =
                addMerge(store, target, source, WriterNotes.key(store, WriterNotes.STORE, WriterNotes.MERGE + id));
        merge.saveStatus(commit, DatasetMergeTask.IN_PROGRESS);
        return merge;
    }

    private DatasetMergeTask addMerge(long store, long target, long source, String noteKey) {
        DatasetMergeTask merge = new DatasetMergeTask(
                catalogue, topics, loader, clock, new DatasetMergeTask.MergeOperation(store, target, source, noteKey));
        merges.add(merge);
        queue.add(merge);
        return merge;
    }

    /** Whether a request on these datasets must wait for a merge into one of them. */
    boolean mustWaitForMerge(List<Long> datasets) {
        return !merges.isEmpty() && merges.stream().anyMatch(merge -> datasets.contains(merge.target()));
    }

    void checkNotMergeSource(long dataset) {
        if (!merges.isEmpty() && merges.stream().anyMatch(merge -> merge.source() == dataset)) {
            String name = requireNonNullElse(catalogue.stores().dataset(dataset), loader.dataset(dataset))
                    .name();
            throw Problem.conflict("the dataset " + Problem.quote(name)
                    + " is being merged into another, and takes no writes until that ends");
        }
    }

    /** Schedules the tasks that have become due, and returns whether any task is waiting for a step. */
    boolean hasWork() {
        CatalogueSnapshot stores = catalogue.stores();
        if (!stores.equals(lastSeenStores)) {
            lastSeenStores = stores;
            for (Dataset dataset : stores.deletedDatasets()) {
                if (owns(dataset.store()) && cleanupsStarted.add(dataset.id())) {
                    queue.add(new DatasetCleanupTask(catalogue, topics, watermarks, loader, dataset));
                }
            }
            for (Store store : stores.deletedStores()) {
                boolean emptied = stores.deletedDatasets().stream().noneMatch(dataset -> dataset.store() == store.id());
                if (owns(store.id()) && emptied && cleanupsStarted.add(store.id())) {
                    queue.add(new NoteCleanupTask(
                            store.id() + "/", (commit, note) -> true, () -> catalogue.purge(store)));
                }
            }
        }
        for (long store : loader.restatementRequests()) {
            if (Stream.concat(queue.stream(), postponed.stream())
                    .noneMatch(task -> task instanceof RestatementTask && task.store() == store)) {
                queue.add(new RestatementTask(store, catalogue, loader, clock, views));
            }
        }
        loader.restatementRequests().clear();
        if (nextExpiry.isExpired()) {
            nextExpiry = Deadline.after(EXPIRY_INTERVAL);
            for (Store store : ownStores()) {
                for (String kind : List.of(WriterNotes.TRANSACTION, WriterNotes.MERGE)) {
                    queue.add(new NoteCleanupTask(
                            WriterNotes.key(store.id(), WriterNotes.STORE, kind),
                            (commit, note) -> expired(note.getValue()),
                            () -> {}));
                }
            }
        }
        if (!postponed.isEmpty() && retryPostponed.isExpired()) {
            queue.addAll(postponed);
            postponed.clear();
        }
        return queue.stream().anyMatch(this::mayRun);
    }

    /** Until {@link #resume}, the tasks of this store do not run, apart from the one that indexes its large request. */
    void pause(long store) {
        pausedStore = store;
    }

    void resume() {
        pausedStore = null;
    }

    void add(MaintenanceTask task) {
        queue.add(task);
    }

    private boolean mayRun(MaintenanceTask task) {
        return task.isReady()
                && (pausedStore == null || task.store() != pausedStore || task instanceof LargeWriteIndexTask);
    }

    private boolean expired(String note) {
        Json.Obj outcome = WriterNotes.parse(note);
        return WriterNotes.expired(outcome, clock.next())
                && !outcome.requiredText("status").equals(DatasetMergeTask.IN_PROGRESS);
    }

    /** Runs one step of the next task, and returns what must run after the commit. */
    Runnable step(WriterCommit commit) {
        MaintenanceTask task = queue.stream().filter(this::mayRun).findFirst().orElse(null);
        if (task == null || !queue.remove(task) || !attempt(task, task::prepare)) {
            return () -> {};
        }
        if (task.step(commit)) {
            queue.add(task);
            return () -> {};
        }
        merges.removeIf(task::equals);
        return () -> attempt(task, task::finish);
    }

    /** A task that cannot access its topics is postponed, so that it does not block the writer's other work. */
    private boolean attempt(MaintenanceTask task, Runnable work) {
        try {
            work.run();
            return true;
        } catch (Problem | ApiException e) {
            log.warn("A merge, the indexing of a large request or the cleanup after a deletion is postponed", e);
            postponed.add(task);
            retryPostponed =
                    Deadline.after(task instanceof LargeWriteIndexTask ? Duration.ofSeconds(1) : RETRY_INTERVAL);
            return false;
        }
    }

    private List<Store> ownStores() {
        return catalogue.stores().all().stream()
                .filter(store -> owns(store.id()))
                .toList();
    }

    private boolean owns(long store) {
        return topics.storePartition(store) == partition;
    }
}
