package dev.millrace.ingest.writer;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.millrace.ingest.core.Change;
import dev.millrace.ingest.core.Entry;
import dev.millrace.ingest.core.Key;
import dev.millrace.ingest.core.Notes;
import dev.millrace.platform.Platform;
import dev.millrace.platform.catalogue.Dataset;
import dev.millrace.platform.catalogue.Stores;
import dev.millrace.platform.log.Records;
import dev.millrace.schemas.json.Json;
import dev.millrace.schemas.stored.Part;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.IntStream;
import org.apache.kafka.common.errors.UnknownTopicOrPartitionException;
import org.jspecify.annotations.Nullable;

/**
 * Makes one dataset equal to another. It copies the source's current versions from its topic, then deletes what the
 * source lacks. The source takes no writes meanwhile, so starting over gives the same result.
 */
final class MergeChore implements Chore {
    static final String IN_PROGRESS = "in-progress";

    private final Platform platform;
    private final Term term;
    private final long store;
    private final long target;
    private final long source;
    private final String noteKey;
    private int partition;
    private long offset;
    private String after = "";
    private boolean failed;

    MergeChore(Platform platform, Term term, long store, long target, long source, String noteKey) {
        this.platform = platform;
        this.term = term;
        this.store = store;
        this.target = target;
        this.source = source;
        this.noteKey = noteKey;
    }

    long target() {
        return target;
    }

    long source() {
        return source;
    }

    void report(Commit commit, String status) {
        Json.Obj note =
                Json.object("status", status, "target", target, "source", source, "at", Long.toString(term.tick()));
        commit.transaction().putNote(noteKey, Notes.text(note));
    }

    @Override
    public void prepare() {
        try {
            term.loadIfLive(source);
            term.loadIfLive(target);
        } catch (UnknownTopicOrPartitionException missing) {
            failed = true;
        }
    }

    @Override
    public boolean step(Commit commit) {
        Stores stores = platform.catalogue().stores();
        Dataset from = stores.dataset(source);
        Dataset into = stores.dataset(target);
        if (from == null || into == null || failed) {
            report(commit, "failed");
            return false;
        }

        if (partition < from.partitions().size()) {
            copySome(commit, from);
        } else if (!deleteSome(commit)) {
            report(commit, "completed");
            return false;
        }
        return true;
    }

    private void copySome(Commit commit, Dataset from) {
        long end = term.progress(source).offsets()[partition];
        // Writes that share the merge's first commit are not in the log yet; the next step will find them.
        if (commit.wroteTo(source)) {
            return;
        }
        if (offset >= end) {
            partition++;
            offset = 0;
            return;
        }
        Term.Read read = term.read(from.partitions().get(partition), offset);
        offset = read.next();
        List<Key> keys = read.records().stream()
                .map(record -> new Key(source, new String(record.key(), UTF_8)))
                .toList();
        List<@Nullable Entry> current = commit.transaction().entries(keys);
        List<Change> copies = new ArrayList<>();
        for (int i = 0; i < keys.size(); i++) {
            Part part = Records.part(source, read.records().get(i));
            Entry entry = current.get(i);
            if (entry != null && entry.version() == part.version() && Records.isWellFormed(part.encoded())) {
                if (part.encoded().size() > platform.topics().limits().entityBytes()) {
                    // It was stored before the cluster lowered its limit.
                    failed = true;
                    return;
                }
                copies.add(
                        new Change(new Key(target, keys.get(i).id()), Change.ANY, Change.Content.of(part.encoded())));
            }
        }
        commit.transaction().store(store, copies, term.tick());
    }

    private boolean deleteSome(Commit commit) {
        var entries = commit.transaction().scan(target, "", after);
        var inSource = commit.transaction()
                .entries(entries.stream()
                        .map(entry -> new Key(source, entry.getKey()))
                        .toList());
        var lacking = IntStream.range(0, entries.size())
                .filter(i -> inSource.get(i) == null)
                .mapToObj(entries::get)
                .toList();
        commit.transaction().delete(store, target, lacking, term.tick());
        after = entries.isEmpty() ? after : entries.get(entries.size() - 1).getKey();
        return !entries.isEmpty();
    }
}
