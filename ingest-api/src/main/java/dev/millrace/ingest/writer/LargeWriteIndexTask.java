package dev.millrace.ingest.writer;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNull;

import dev.millrace.ingest.core.EntityChange;
import dev.millrace.ingest.core.EntityKey;
import dev.millrace.ingest.core.EntityState;
import dev.millrace.ingest.core.TransactionState;
import dev.millrace.ingest.core.WriterIndex;
import dev.millrace.ingest.core.WriterNotes;
import dev.millrace.platform.catalogue.Catalogue;
import dev.millrace.platform.catalogue.Dataset;
import dev.millrace.platform.catalogue.LargeWrite;
import dev.millrace.platform.log.StoredRecords;
import dev.millrace.platform.memory.MemoryLease;
import dev.millrace.schemas.json.Json;
import dev.millrace.schemas.stored.Part;
import java.util.ArrayList;
import java.util.Iterator;
import java.util.List;
import java.util.function.Supplier;
import org.apache.kafka.common.errors.UnknownTopicOrPartitionException;
import org.jspecify.annotations.Nullable;

/**
 * Writes the journal and the links of a {@link LargeWrite} from its datasets' topics, in steps that share transactions with
 * other stores' writes. Each step saves its position in a note, from which a later session goes on.
 */
final class LargeWriteIndexTask implements MaintenanceTask {
    private static final String POSITION_NOTE = "large-write";
    private static final int MAX_BYTES_PER_STEP = 1 << 20;

    private final Catalogue catalogue;
    private final IndexLoader loader;
    private final LargeWrite write;
    private final Supplier<List<Long>> currentEnds;
    private final Runnable onDone;
    private final String noteKey;
    private final List<Long> datasets;

    /** An index into {@link #datasets}. */
    private int dataset;

    private int partition;
    private long offset;
    private String afterNote = WriterIndex.SCAN_START;
    private List<Long> ends = List.of();

    /** {@code currentEnds} gives {@link LargeWrite#indexedEnds}. */
    LargeWriteIndexTask(
            Catalogue catalogue,
            IndexLoader loader,
            LargeWrite write,
            Supplier<List<Long>> currentEnds,
            Runnable onDone) {
        this.catalogue = catalogue;
        this.loader = loader;
        this.write = write;
        this.currentEnds = currentEnds;
        this.onDone = onDone;
        this.noteKey = WriterNotes.key(write.store(), WriterNotes.STORE, POSITION_NOTE);
        this.datasets = write.startOffsets().keySet().stream().sorted().toList();
        String note = loader.index().note(noteKey);
        if (note != null) {
            Json.Obj saved = WriterNotes.parse(note);
            dataset = (int) saved.integer("dataset", 0);
            partition = (int) saved.integer("partition", 0);
            offset = saved.integer("offset", 0);
        }
    }

    @Override
    public long store() {
        return write.store();
    }

    @Override
    public void prepare() {
        if (dataset == datasets.size()) {
            ends = currentEnds.get();
            return;
        }
        try {
            loader.loadIfLive(datasets.get(dataset));
        } catch (UnknownTopicOrPartitionException deleted) {
            // The step skips it.
        }
    }

    @Override
    public boolean step(WriterCommit commit) {
        if (dataset == datasets.size()) {
            commit.transaction().removeNote(noteKey);
            commit.sender().largeWrite(write.done(ends));
            return false;
        }
        Dataset current = catalogue.stores().dataset(datasets.get(dataset));
        if (current != null
                && loader.isLoaded(current.id())
                && partition < current.partitions().size()) {
            copyVersions(commit, current);
        } else if (current == null || !loader.isLoaded(current.id()) || !copyDeferred(commit, current)) {
            dataset++;
            partition = 0;
            offset = 0;
            afterNote = WriterIndex.SCAN_START;
        }
        commit.transaction()
                .putNote(
                        noteKey,
                        WriterNotes.text(Json.object("dataset", dataset, "partition", partition, "offset", offset)));
        return true;
    }

    private void copyVersions(WriterCommit commit, Dataset from) {
        offset = Math.max(
                offset, requireNonNull(write.startOffsets().get(from.id())).get(partition));
        long end = loader.checkpoint(from.id()).offsets()[partition];
        for (long bytes = 0; offset < end && bytes < MAX_BYTES_PER_STEP; ) {
            ReplayReader.Polled polled = loader.reader().read(from.partitions().get(partition), offset);
            offset = polled.next();
            List<EntityKey> keys = new ArrayList<>();
            for (var record : polled.records()) {
                Part part = StoredRecords.part(from.id(), record);
                if (StoredRecords.isWellFormed(part.encoded())) {
                    MemoryLease.useForEntity(
                            WriterOperations.BLOCK_COPIES * part.encoded().size());
                    EntityKey key = new EntityKey(from.id(), new String(record.key(), UTF_8));
                    commit.journal(key.id(), part, StoredRecords.headers(record).provenance());
                    bytes += part.encoded().size();
                    if (EntityChange.EncodedContent.mayHaveLinks(part.encoded())) {
                        keys.add(key);
                    }
                }
            }
            copyLinks(commit, keys, false);
        }
        if (offset >= end) {
            partition++;
            offset = 0;
        }
    }

    private static void copyLinks(WriterCommit commit, List<EntityKey> keys, boolean evenIfNone) {
        Iterator<@Nullable EntityState> entries =
                commit.transaction().entries(keys).iterator();
        for (EntityKey key : keys) {
            EntityState entry = entries.next();
            List<String> links = entry == null ? List.of() : entry.links().get();
            if (evenIfNone || !links.isEmpty()) {
                commit.links(key, links);
            }
        }
    }

    /** Returns whether there were any such notes. */
    private boolean copyDeferred(WriterCommit commit, Dataset from) {
        String linksRemoved = WriterNotes.key(from.store(), from.id(), DeferringCommit.LINKS_REMOVED);
        String unlinked = WriterNotes.key(from.store(), from.id(), DeferringCommit.UNLINKED);
        var notes = commit.transaction()
                .notes(
                        WriterNotes.key(from.store(), from.id(), DeferringCommit.DEFERRED),
                        afterNote,
                        TransactionState.STEP_SIZE);
        List<EntityKey> emptied = new ArrayList<>();
        for (var note : notes) {
            afterNote = note.getKey();
            if (afterNote.startsWith(linksRemoved)) {
                emptied.add(new EntityKey(from.id(), afterNote.substring(linksRemoved.length())));
            } else {
                commit.unlinked(new EntityKey(from.id(), afterNote.substring(unlinked.length())));
            }
            commit.transaction().removeNote(afterNote);
        }
        copyLinks(commit, emptied, true);
        return !notes.isEmpty();
    }

    @Override
    public void finish() {
        onDone.run();
    }
}
