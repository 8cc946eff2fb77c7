package dev.millrace.ingest.writer;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.millrace.ingest.core.EntityChange;
import dev.millrace.ingest.core.EntityKey;
import dev.millrace.ingest.core.EntityState;
import dev.millrace.ingest.core.WriterIndex;
import dev.millrace.ingest.core.WriterNotes;
import dev.millrace.ingest.submit.StoredContent;
import dev.millrace.platform.catalogue.Catalogue;
import dev.millrace.platform.catalogue.CatalogueSnapshot;
import dev.millrace.platform.catalogue.Dataset;
import dev.millrace.platform.catalogue.DeletionLimit;
import dev.millrace.platform.log.HubTopics;
import dev.millrace.platform.log.StoredRecords;
import dev.millrace.schemas.json.Json;
import dev.millrace.schemas.stored.Part;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.IntStream;
import org.apache.kafka.common.errors.UnknownTopicOrPartitionException;
import org.jspecify.annotations.Nullable;

/**
 * Makes one dataset equal to another. It copies the source's current versions from its topic, then deletes what the
 * source lacks. The source accepts no writes meanwhile, so restarting the task gives the same result.
 */
final class DatasetMergeTask implements MaintenanceTask {
    static final String IN_PROGRESS = "in-progress";

    /** The ids of a merge, and the key of the note that holds its status. */
    record MergeOperation(long store, long target, long source, String noteKey) {}

    private final Catalogue catalogue;
    private final HubTopics topics;
    private final IndexLoader loader;
    private final WriterClock clock;
    private final long store;
    private final long target;
    private final long source;
    private final String noteKey;
    private int partition;
    private long offset;
    private String after = WriterIndex.SCAN_START;
    private boolean failed;
    private @Nullable String message;
    private boolean counted;
    private long live;
    private long lacking;

    DatasetMergeTask(
            Catalogue catalogue, HubTopics topics, IndexLoader loader, WriterClock clock, MergeOperation operation) {
        this.catalogue = catalogue;
        this.topics = topics;
        this.loader = loader;
        this.clock = clock;
        this.store = operation.store();
        this.target = operation.target();
        this.source = operation.source();
        this.noteKey = operation.noteKey();
    }

    @Override
    public long store() {
        return store;
    }

    long target() {
        return target;
    }

    long source() {
        return source;
    }

    void saveStatus(WriterCommit commit, String status) {
        Json.Obj note = Json.object(
                "status",
                status,
                "target",
                target,
                "source",
                source,
                "message",
                message,
                "at",
                Long.toString(clock.next()));
        commit.transaction().putNote(noteKey, WriterNotes.text(note));
    }

    @Override
    public void prepare() {
        try {
            loader.loadIfLive(source);
            loader.loadIfLive(target);
        } catch (UnknownTopicOrPartitionException missing) {
            failed = true;
        }
    }

    @Override
    public boolean step(WriterCommit commit) {
        CatalogueSnapshot stores = catalogue.stores();
        Dataset from = stores.dataset(source);
        Dataset into = stores.dataset(target);
        if (from == null || into == null || failed) {
            saveStatus(commit, "failed");
            return false;
        }

        Double maxDeleted = into.options().maxDeleted();
        if (maxDeleted != null && !counted) {
            countStep(commit, maxDeleted);
        } else if (partition < from.partitions().size()) {
            copyStep(commit, from);
        } else if (!deleteStep(commit)) {
            saveStatus(commit, "completed");
            return false;
        }
        return true;
    }

    /** Counts what the merge would delete, before it changes anything. */
    private void countStep(WriterCommit commit, double maxDeleted) {
        var entries = commit.transaction().scan(target, "", after);
        var inSource = commit.transaction()
                .entries(entries.stream()
                        .map(entry -> new EntityKey(source, entry.getKey()))
                        .toList());
        for (int i = 0; i < entries.size(); i++) {
            EntityState other = inSource.get(i);
            if (!entries.get(i).getValue().deleted()) {
                live++;
                lacking += other == null || other.deleted() ? 1 : 0;
            }
        }
        counted = entries.isEmpty();
        after = counted
                ? WriterIndex.SCAN_START
                : entries.get(entries.size() - 1).getKey();
        if (counted && lacking * 100.0 > maxDeleted * (double) live) {
            failed = true;
            message = "the merge would delete " + lacking + " of " + live + " entities, and may delete at most "
                    + DeletionLimit.format(maxDeleted) + " (the limit maxDeleted); nothing was changed";
        }
    }

    private void copyStep(WriterCommit commit, Dataset from) {
        long end = loader.checkpoint(source).offsets()[partition];
        // Writes that share the merge's first commit are not in the log yet; the next step will find them.
        if (commit.wroteTo(source)) {
            return;
        }
        if (offset >= end) {
            partition++;
            offset = 0;
            return;
        }
        ReplayReader.Polled polled = loader.reader().read(from.partitions().get(partition), offset);
        offset = polled.next();
        List<EntityKey> keys = polled.records().stream()
                .map(record -> new EntityKey(source, new String(record.key(), UTF_8)))
                .toList();
        List<@Nullable EntityState> current = commit.transaction().entries(keys);
        List<EntityChange> copies = new ArrayList<>();
        for (int i = 0; i < keys.size(); i++) {
            Part part = StoredRecords.part(source, polled.records().get(i));
            EntityState entry = current.get(i);
            if (entry != null && entry.version() == part.version() && StoredRecords.isWellFormed(part.encoded())) {
                if (part.encoded().size() > topics.limits().entityBytes()) {
                    // It was stored before the cluster lowered its limit.
                    failed = true;
                    return;
                }
                copies.add(new EntityChange(
                        new EntityKey(target, keys.get(i).id()),
                        EntityChange.ANY,
                        EntityChange.EncodedContent.of(StoredContent.charged(part.encoded()))));
            }
        }
        commit.transaction().store(store, copies, clock.next());
    }

    private boolean deleteStep(WriterCommit commit) {
        var entries = commit.transaction().scan(target, "", after);
        var inSource = commit.transaction()
                .entries(entries.stream()
                        .map(entry -> new EntityKey(source, entry.getKey()))
                        .toList());
        var absent = IntStream.range(0, entries.size())
                .filter(i -> inSource.get(i) == null)
                .mapToObj(entries::get)
                .toList();
        commit.transaction().delete(store, target, absent, clock.next());
        after = entries.isEmpty() ? after : entries.get(entries.size() - 1).getKey();
        return !entries.isEmpty();
    }
}
