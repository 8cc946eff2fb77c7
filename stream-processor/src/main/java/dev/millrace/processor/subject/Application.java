package dev.millrace.processor.subject;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNull;

import dev.millrace.platform.cache.Changes;
import dev.millrace.platform.cache.Rocks;
import dev.millrace.platform.views.Indexer;
import dev.millrace.platform.views.SubjectShard;
import dev.millrace.platform.views.Subtrees;
import dev.millrace.processor.View;
import dev.millrace.schemas.stored.Journal;
import dev.millrace.schemas.stored.Part;
import java.util.Arrays;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** Turns some records of the journal into one write batch. Versions only rise, which makes a replay harmless. */
final class Application {

    /** A subject as this batch has left it so far. */
    private static final class Subject {
        final String uri;
        final byte[] id;
        long[] stored = {};
        long[] datasets = {};

        /** The parts that this batch has written, as journal values. */
        final Map<Long, byte[]> written = new HashMap<>(2);

        Subject(String id) {
            this.uri = id;
            this.id = id.getBytes(UTF_8);
        }
    }

    /** The ids of a dataset that start with a prefix. */
    private record Counted(long dataset, String prefix) {}

    private final Rocks rocks;
    private final TextIndex text;
    private final Changes changes = new Changes();
    private final References references = new References();
    private final PostingChanges postings;
    private final Map<String, Subject> subjects = new LinkedHashMap<>();
    private final Map<Counted, SubjectShard.Counts> counts = new HashMap<>();

    private Application(Rocks rocks, TextIndex text, Indexer indexer) {
        this.postings = new PostingChanges(indexer, changes);
        this.rocks = rocks;
        this.text = text;
    }

    static void apply(List<View.Update> updates, Rocks rocks, TextIndex text, Indexer indexer) {
        new Application(rocks, text, indexer).apply(updates);
    }

    private void apply(List<View.Update> updates) {
        List<Journal.Key> keys =
                updates.stream().map(update -> Journal.Key.read(update.key())).toList();
        List<Subject> about = keys.stream()
                .map(key -> subjects.computeIfAbsent(key.id(), Subject::new))
                .toList();
        var stored = rocks.getAll(subjects.values().stream()
                        .map(subject -> Keys.subject(subject.id))
                        .toList())
                .iterator();
        for (Subject subject : subjects.values()) {
            subject.stored = Keys.longs(stored.next());
            subject.datasets = subject.stored;
        }
        for (int i = 0; i < keys.size(); i++) {
            Journal.Key key = keys.get(i);
            byte[] value = updates.get(i).value();
            if (key.version() == Journal.UNLINKED) {
                continue;
            }
            if (value == null) {
                erase(key, about.get(i));
            } else {
                put(key, about.get(i), value);
            }
        }
        // Keys of one kind go together: RocksDB inserts a key quickest right behind the last one.
        subjects.values().forEach(this::saveDatasets);
        references.finish(rocks, changes);
        counts.forEach((counted, added) -> {
            byte[] key = Keys.counts(counted.dataset(), counted.prefix());
            SubjectShard.Counts sum = Keys.readCounts(rocks.get(key)).plus(added);
            if (sum.ids() > 0) {
                changes.put(key, Keys.bytes(sum));
            } else {
                changes.delete(key);
            }
        });
        postings.finish(rocks);
        rocks.write(changes);
    }

    private void put(Journal.Key key, Subject subject, byte[] value) {
        long dataset = key.dataset();
        Part part = Journal.part(dataset, value);
        byte[] before = current(subject, dataset);
        Part old = before == null ? null : Journal.part(dataset, before);
        if (old != null && old.version() >= part.version()) {
            // The text index is saved apart from the rest, and may have missed this before a crash.
            if (old.version() == part.version()) {
                text.update(key.id(), part, true);
            }
            return;
        }
        if (before == null) {
            subject.datasets = Arrays.copyOf(subject.datasets, subject.datasets.length + 1);
            subject.datasets[subject.datasets.length - 1] = dataset;
            Arrays.sort(subject.datasets);
        } else if (key.version() != Journal.LATEST) {
            changes.put(Keys.version(dataset, subject.id, requireNonNull(old).version()), before);
        }
        changes.put(Keys.current(dataset, subject.id), value);
        subject.written.put(dataset, value);
        replace(subject, dataset, old, part);
        text.update(key.id(), part, old != null);
    }

    /** Only the deletion of a whole dataset removes keys, so any of an entity's versions takes its current part along. */
    private void erase(Journal.Key key, Subject subject) {
        long dataset = key.dataset();
        byte[] before = current(subject, dataset);
        if (key.version() != Journal.LATEST) {
            changes.delete(Keys.version(dataset, subject.id, key.version()));
        }
        if (before != null) {
            subject.datasets = Arrays.stream(subject.datasets)
                    .filter(other -> other != dataset)
                    .toArray();
            changes.delete(Keys.current(dataset, subject.id));
            replace(subject, dataset, Journal.part(dataset, before), null);
        }
        text.drop(dataset);
    }

    private byte @Nullable [] current(Subject subject, long dataset) {
        if (Arrays.binarySearch(subject.datasets, dataset) < 0) {
            return null;
        }
        byte[] written = subject.written.get(dataset);
        return written != null ? written : rocks.get(Keys.current(dataset, subject.id));
    }

    private void saveDatasets(Subject subject) {
        if (Arrays.equals(subject.datasets, subject.stored)) {
            return;
        }
        if (subject.datasets.length == 0) {
            changes.delete(Keys.subject(subject.id));
        } else {
            changes.put(Keys.subject(subject.id), Keys.bytes(subject.datasets));
        }
    }

    /** Moves the postings, the references and the counts from one part to the next. */
    private void replace(Subject subject, long dataset, @Nullable Part old, @Nullable Part part) {
        postings.replace(dataset, subject.id, old, part);
        List<String> before =
                live(old) == 0 ? List.of() : requireNonNull(old).encoded().targets();
        List<String> after =
                live(part) == 0 ? List.of() : requireNonNull(part).encoded().targets();
        references.replace(dataset, subject.uri, before, after);
        SubjectShard.Counts added = new SubjectShard.Counts(
                live(part) - live(old),
                Long.signum(version(part)) - Long.signum(version(old)),
                version(part) - version(old),
                part == null ? 0 : part.encoded().recorded());
        counts.merge(new Counted(dataset, ""), added, SubjectShard.Counts::plus);
        for (String prefix : Subtrees.of(subject.uri)) {
            counts.merge(new Counted(dataset, prefix), added, SubjectShard.Counts::plus);
        }
    }

    private static long live(@Nullable Part part) {
        return part == null || part.encoded().deleted() ? 0 : 1;
    }

    private static long version(@Nullable Part part) {
        return part == null ? 0 : part.version();
    }
}
