package dev.millrace.ingest.writer;

import dev.millrace.ingest.core.Entry;
import dev.millrace.ingest.core.Notes;
import dev.millrace.platform.Platform;
import dev.millrace.platform.catalogue.Dataset;
import dev.millrace.schemas.stored.Journal;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/**
 * Frees what a deleted dataset held: its keys in the journal and the links, its notes, its topic, its index entries, and
 * last its catalogue entry. While that entry stands, any writer takes the sweep up again.
 */
final class DatasetSweep implements Chore {
    private final Platform platform;
    private final Term term;
    private final Dataset dataset;
    private final NoteSweep notes;
    private @Nullable String after;
    private boolean entitiesDone;

    DatasetSweep(Platform platform, Term term, Dataset dataset) {
        this.platform = platform;
        this.term = term;
        this.dataset = dataset;
        this.notes = new NoteSweep(Notes.key(dataset.store(), dataset.id(), ""), this::eraseUnlinked, () -> {});
    }

    @Override
    public boolean step(Commit commit) {
        if (entitiesDone) {
            return notes.step(commit);
        }
        if (after == null) {
            after = "";
            if (platform.topics().exists(dataset.topic())) {
                term.load(dataset);
            } else {
                term.loadEmpty(dataset);
            }
        }
        var entries = commit.transaction().scan(dataset.id(), "", after);
        for (var entry : entries) {
            after = entry.getKey();
            erase(commit, entry.getKey(), entry.getValue());
        }
        entitiesDone = entries.isEmpty();
        return true;
    }

    private void erase(Commit commit, String id, Entry entry) {
        if (dataset.options().history()) {
            for (long version = 1; version <= entry.version(); version++) {
                commit.journal(dataset, new Journal.Key(dataset.id(), id, version), null);
            }
        } else {
            commit.journal(dataset, new Journal.Key(dataset.id(), id, Journal.LATEST), null);
        }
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
