package dev.millrace.processor.subject;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNull;

import dev.millrace.platform.cache.Changes;
import dev.millrace.platform.cache.Rocks;
import dev.millrace.platform.views.Indexer;
import dev.millrace.platform.views.SubjectShard;
import dev.millrace.platform.views.Subtrees;
import dev.millrace.processor.Unindexed;
import dev.millrace.processor.View;
import dev.millrace.schemas.stored.Journal;
import dev.millrace.schemas.stored.Part;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/**
 * Turns some records of the journal into write batches of bounded size.
 *
 * <p>The result depends only on the last record of each key, as compaction may have removed the others. So a replay or a
 * rebuild ends in the same view. In a dataset with history the highest version is the current part, a lower one goes into
 * the history, and a number that comes again replaces what it stood for. Without history the last record is the part.
 */
final class Application {

    /** A subject as these records have left it so far. */
    private static final class Subject {
        final String uri;
        final byte[] id;
        long[] stored = {};
        long[] datasets = {};

        /** The parts that these records have written, as journal values. */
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
    private final Unindexed unindexed;
    private final Changes changes = new Changes();
    private final References references = new References();
    private final WideReferences wideReferences;
    private final PostingChanges postings;
    private final Map<String, Subject> subjects = new LinkedHashMap<>();
    private final Map<Counted, SubjectShard.Counts> counts = new HashMap<>();
    private long countBytes;

    private Application(Rocks rocks, TextIndex text, Indexer indexer, Unindexed unindexed) {
        this.postings = new PostingChanges(rocks, indexer, changes, unindexed);
        this.wideReferences = new WideReferences(rocks);
        this.rocks = rocks;
        this.text = text;
        this.unindexed = unindexed;
    }

    static void apply(List<View.Update> updates, Rocks rocks, TextIndex text, Indexer indexer, Unindexed unindexed) {
        new Application(rocks, text, indexer, unindexed).apply(updates);
    }

    private void apply(List<View.Update> updates) {
        List<JournalRecord> records = new ArrayList<>(updates.size());
        for (View.Update update : updates) {
            JournalRecord record = JournalRecord.read(update, unindexed);
            if (record != null) {
                records.add(record);
            }
        }
        List<Subject> about = records.stream()
                .map(record -> subjects.computeIfAbsent(record.key().id(), Subject::new))
                .toList();
        var stored = rocks.getAll(subjects.values().stream()
                        .map(subject -> Keys.subject(subject.id))
                        .toList())
                .iterator();
        for (Subject subject : subjects.values()) {
            subject.stored = Keys.longs(stored.next());
            subject.datasets = subject.stored;
        }
        for (int i = 0; i < records.size(); i++) {
            JournalRecord record = records.get(i);
            if (record.part() == null) {
                erase(record.key(), about.get(i));
            } else {
                put(record, about.get(i));
            }
            if (changes.bytes() + references.bytes() + postings.bytes() + countBytes > Rocks.MAX_BATCH_BYTES) {
                writeBatch();
            }
        }
        writeBatch();
    }

    private void writeBatch() {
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
        counts.clear();
        countBytes = 0;
        postings.finish();
        rocks.drain(changes);
        references.write(rocks, changes);
    }

    private void put(JournalRecord record, Subject subject) {
        long dataset = record.key().dataset();
        Part part = requireNonNull(record.part());
        byte[] value = requireNonNull(record.value());
        byte[] before = current(subject, dataset);
        if (Arrays.equals(before, value)) {
            // The text index is saved apart from the rest, and may have missed this before a crash.
            text.update(subject.uri, part, true);
            return;
        }
        Part old = before == null ? null : Journal.part(dataset, before);
        boolean history = old != null && record.key().version() != Journal.LATEST;
        if (history && part.version() < version(old)) {
            changes.put(Keys.version(dataset, subject.id, part.version()), value);
            return;
        }
        replace(subject, dataset, old, part, record.targets(), () -> {
            if (before == null) {
                subject.datasets = Arrays.copyOf(subject.datasets, subject.datasets.length + 1);
                subject.datasets[subject.datasets.length - 1] = dataset;
                Arrays.sort(subject.datasets);
            } else if (history && part.version() > version(old)) {
                changes.put(Keys.version(dataset, subject.id, version(old)), before);
            }
            changes.put(Keys.current(dataset, subject.id), value);
            subject.written.put(dataset, value);
        });
        text.update(subject.uri, part, old != null);
    }

    /** Only the deletion of a whole dataset removes keys, so any of an entity's versions takes its current part along. */
    private void erase(Journal.Key key, Subject subject) {
        long dataset = key.dataset();
        byte[] before = current(subject, dataset);
        if (key.version() != Journal.LATEST) {
            changes.delete(Keys.version(dataset, subject.id, key.version()));
        }
        if (before != null) {
            replace(subject, dataset, Journal.part(dataset, before), null, References.NONE, () -> {
                subject.datasets = Arrays.stream(subject.datasets)
                        .filter(other -> other != dataset)
                        .toArray();
                changes.delete(Keys.current(dataset, subject.id));
            });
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
        subject.stored = subject.datasets;
    }

    /** Moves the references, the postings and the counts from one part to the next, which {@code store} adds to the batch. */
    private void replace(
            Subject subject, long dataset, @Nullable Part old, @Nullable Part part, long[] targets, Runnable store) {
        long[] before = References.hashes(old);
        Runnable rest = () -> {
            store.run();
            postings.replace(dataset, subject.id, old, part);
            count(subject, dataset, old, part);
        };
        if (WideReferences.isWide(subject.id, before) || WideReferences.isWide(subject.id, targets)) {
            writeBatch();
            wideReferences.replace(dataset, subject.uri, before, targets, changes, () -> {
                rest.run();
                writeBatch();
            });
        } else {
            references.replace(dataset, subject.uri, before, targets);
            rest.run();
        }
    }

    private void count(Subject subject, long dataset, @Nullable Part old, @Nullable Part part) {
        SubjectShard.Counts added = new SubjectShard.Counts(
                live(part) - live(old),
                Long.signum(version(part)) - Long.signum(version(old)),
                version(part) - version(old),
                part == null ? 0 : part.encoded().recorded());
        counts.merge(new Counted(dataset, ""), added, SubjectShard.Counts::plus);
        for (String prefix : Subtrees.of(subject.uri)) {
            counts.merge(new Counted(dataset, prefix), added, SubjectShard.Counts::plus);
            countBytes += 2L * prefix.length();
        }
    }

    private static long live(@Nullable Part part) {
        return part == null || part.encoded().deleted() ? 0 : 1;
    }

    private static long version(@Nullable Part part) {
        return part == null ? 0 : part.version();
    }
}
