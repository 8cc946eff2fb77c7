package dev.millrace.ingest.writer;

import dev.millrace.ingest.core.Entry;
import dev.millrace.ingest.core.Notes;
import dev.millrace.platform.Platform;
import dev.millrace.platform.catalogue.Dataset;
import dev.millrace.schemas.stored.Journal;
import java.util.Map;
import org.apache.kafka.common.errors.UnknownTopicOrPartitionException;

/**
 * Frees what a deleted dataset held: its keys in the journal and the links, its notes, its topic, its index entries, and
 * last its catalogue entry. While that entry stands, any writer takes the sweep up again.
 */
final class DatasetSweep implements Chore {
    private static final int MAX_RECORDS_PER_STEP = 20_000;

    private final Platform platform;
    private final Term term;
    private final Dataset dataset;
    private final NoteSweep notes;
    private boolean loaded;
    private String after = "";

    /** How many versions of the entity that follows {@link #after} have been erased. */
    private long versionsErased;

    private boolean entitiesDone;

    DatasetSweep(Platform platform, Term term, Dataset dataset) {
        this.platform = platform;
        this.term = term;
        this.dataset = dataset;
        this.notes = new NoteSweep(Notes.key(dataset.store(), dataset.id(), ""), this::eraseUnlinked, () -> {});
    }

    @Override
    public void prepare() {
        if (!loaded) {
            try {
                term.load(dataset);
            } catch (UnknownTopicOrPartitionException deletedAlready) {
                term.loadEmpty(dataset);
            }
            loaded = true;
        }
    }

    @Override
    public boolean step(Commit commit) {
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
                commit.journal(dataset, new Journal.Key(dataset.id(), entry.getKey(), version), null);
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

    private void eraseLinks(Commit commit, String id, Entry entry) {
        // An earlier version may have had links, which leaves a key with an empty value.
        if (entry.version() > 1 || !entry.links().get().isEmpty()) {
            commit.links(dataset, id, null);
        }
    }

    private boolean eraseUnlinked(Commit commit, Map.Entry<String, String> note) {
        String prefix = Notes.key(dataset.store(), dataset.id(), Notes.UNLINKED);
        if (note.getKey().startsWith(prefix)) {
            commit.journal(
                    dataset,
                    new Journal.Key(dataset.id(), note.getKey().substring(prefix.length()), Journal.UNLINKED),
                    null);
        }
        return true;
    }

    @Override
    public void finish() {
        platform.topics().delete(dataset.topic());
        platform.watermarks().forget(dataset.partitions());
        term.unload(dataset);
        platform.catalogue().forget(dataset);
    }
}
