package dev.millrace.ingest.writer;

import dev.millrace.ingest.core.EntityState;
import dev.millrace.ingest.core.WriterIndex;
import dev.millrace.ingest.core.WriterNotes;
import dev.millrace.platform.catalogue.Catalogue;
import dev.millrace.platform.catalogue.Dataset;
import dev.millrace.platform.log.HubTopics;
import dev.millrace.platform.log.Watermarks;
import dev.millrace.schemas.stored.Journal;
import java.util.Map;
import org.apache.kafka.common.errors.UnknownTopicOrPartitionException;

/**
 * Removes a deleted dataset's data: its keys in the journal and the links, its notes, its topic, its index entries, and
 * last its catalogue entry. As long as that entry exists, any later writer restarts the cleanup.
 */
final class DatasetCleanupTask implements MaintenanceTask {
    private static final int MAX_RECORDS_PER_STEP = 20_000;

    private final Catalogue catalogue;
    private final HubTopics topics;
    private final Watermarks watermarks;
    private final IndexLoader loader;
    private final Dataset dataset;
    private final NoteCleanupTask notes;
    private boolean loaded;
    private String after = WriterIndex.SCAN_START;

    /** How many versions of the entity that follows {@link #after} have been erased. */
    private long versionsErased;

    private boolean entitiesDone;

    DatasetCleanupTask(
            Catalogue catalogue, HubTopics topics, Watermarks watermarks, IndexLoader loader, Dataset dataset) {
        this.catalogue = catalogue;
        this.topics = topics;
        this.watermarks = watermarks;
        this.loader = loader;
        this.dataset = dataset;
        this.notes =
                new NoteCleanupTask(WriterNotes.key(dataset.store(), dataset.id(), ""), this::eraseUnlinked, () -> {});
    }

    @Override
    public long store() {
        return dataset.store();
    }

    @Override
    public void prepare() {
        if (!loaded) {
            try {
                loader.load(dataset);
            } catch (UnknownTopicOrPartitionException deletedAlready) {
                loader.loadEmpty(dataset);
            }
            loaded = true;
        }
    }

    @Override
    public boolean step(WriterCommit commit) {
        if (entitiesDone) {
            return notes.step(commit);
        }
        var entries = commit.transaction().scan(dataset.id(), "", after);
        long budget = MAX_RECORDS_PER_STEP;
        for (var entry : entries) {
            long versions = dataset.options().history() ? entry.getValue().version() : 1;
            for (; versionsErased < versions && budget > 0; budget--) {
                versionsErased++;
                long version = dataset.options().history() ? versionsErased : Journal.LATEST;
                commit.sender().journal(dataset, new Journal.Key(dataset.id(), entry.getKey(), version), null, null);
            }
            if (versionsErased < versions) {
                break;
            }
            eraseLinks(commit, entry.getKey(), entry.getValue());
            after = entry.getKey();
            versionsErased = 0;
        }
        entitiesDone = entries.isEmpty();
        return true;
    }

    private void eraseLinks(WriterCommit commit, String id, EntityState entry) {
        // An earlier version may have had links, which leaves a key with an empty value.
        if (entry.version() > 1 || !entry.links().get().isEmpty()) {
            commit.sender().links(dataset, id, null);
        }
    }

    private boolean eraseUnlinked(WriterCommit commit, Map.Entry<String, String> note) {
        String prefix = WriterNotes.key(dataset.store(), dataset.id(), WriterNotes.UNLINKED);
        if (note.getKey().startsWith(prefix)) {
            commit.sender()
                    .journal(
                            dataset,
                            new Journal.Key(dataset.id(), note.getKey().substring(prefix.length()), Journal.UNLINKED),
                            null,
                            null);
        }
        return true;
    }

    @Override
    public void finish() {
        topics.delete(dataset.topic());
        watermarks.forget(dataset.partitions());
        loader.unload(dataset);
        catalogue.purge(dataset);
    }
}
