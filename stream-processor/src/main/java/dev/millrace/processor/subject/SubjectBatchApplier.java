package dev.millrace.processor.subject;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNull;

import dev.millrace.platform.cache.RocksDatabase;
import dev.millrace.platform.cache.RocksWriteBatch;
import dev.millrace.platform.views.SubjectShard;
import dev.millrace.processor.view.ShardView;
import dev.millrace.processor.view.UnindexedReporter;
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
 * Applies a batch of journal records to the subject store, in write batches of bounded size.
 *
 * <p>The result depends only on the last record of each key, as compaction may have removed the others. So a replay or a
 * rebuild ends in the same view. In a dataset with history the highest version is the current part, a lower one goes into
 * the history, and a repeated version number replaces the earlier record with that number. Without history the last record is the part.
 */
final class SubjectBatchApplier {

    /** A subject's state after the records applied so far. */
    private static final class SubjectState {
        final String uri;
        final byte[] id;
        long[] stored = {};
        long[] datasets = {};

        /** The parts that these records have written, as journal values. */
        final Map<Long, byte[]> written = new HashMap<>(2);

        SubjectState(String id) {
            this.uri = id;
            this.id = id.getBytes(UTF_8);
        }
    }

    /** The ids of a dataset that start with a prefix. */
    private record CountKey(long dataset, String prefix) {}

    private final RocksDatabase rocks;
    private final TextIndex text;
    private final Indexers indexers;
    private final UnindexedReporter unindexed;
    private final RocksWriteBatch changes = new RocksWriteBatch();
    private final ReferenceIndex references = new ReferenceIndex();
    private final WideReferenceIndex wideReferences;
    private final PostingWriter postings;
    private final Map<String, SubjectState> subjects = new LinkedHashMap<>();
    private final Map<CountKey, SubjectShard.EntityCounts> counts = new HashMap<>();
    private long countBytes;

    private SubjectBatchApplier(RocksDatabase rocks, TextIndex text, Indexers indexers, UnindexedReporter unindexed) {
        this.postings = new PostingWriter(rocks, indexers, changes, unindexed);
        this.wideReferences = new WideReferenceIndex(rocks);
        this.rocks = rocks;
        this.text = text;
        this.indexers = indexers;
        this.unindexed = unindexed;
    }

    static void apply(
            List<ShardView.ViewRecord> updates,
            RocksDatabase rocks,
            TextIndex text,
            Indexers indexers,
            UnindexedReporter unindexed) {
        new SubjectBatchApplier(rocks, text, indexers, unindexed).apply(updates);
    }

    private void apply(List<ShardView.ViewRecord> updates) {
        List<JournalRecord> records = new ArrayList<>(updates.size());
        for (ShardView.ViewRecord update : updates) {
            JournalRecord record = JournalRecord.read(update, unindexed);
            if (record != null) {
                records.add(record);
            }
        }
        List<SubjectState> owners = records.stream()
                .map(record -> subjects.computeIfAbsent(record.key().id(), SubjectState::new))
                .toList();
        var stored = rocks.getAll(subjects.values().stream()
                        .map(subject -> SubjectKeys.subject(subject.id))
                        .toList())
                .iterator();
        for (SubjectState subject : subjects.values()) {
            subject.stored = SubjectKeys.longs(stored.next());
            subject.datasets = subject.stored;
        }
        for (int i = 0; i < records.size(); i++) {
            JournalRecord record = records.get(i);
            if (record.part() == null) {
                erase(record.key(), owners.get(i));
            } else {
                put(record, owners.get(i));
            }
            if (changes.bytes() + references.bytes() + postings.bytes() + countBytes > RocksDatabase.MAX_BATCH_BYTES) {
                writeBatch();
            }
        }
        writeBatch();
    }

    private void writeBatch() {
        // Keys are grouped by kind, because RocksDB inserts fastest right after the previous key.
        subjects.values().forEach(this::saveDatasets);
        references.finish(rocks, changes);
        counts.forEach((counted, added) -> {
            byte[] key = SubjectKeys.counts(counted.dataset(), counted.prefix());
            SubjectShard.EntityCounts sum =
                    SubjectKeys.readCounts(rocks.get(key)).plus(added);
            if (sum.ids() > 0) {
                changes.put(key, SubjectKeys.bytes(sum));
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

    private void put(JournalRecord record, SubjectState subject) {
        long dataset = record.key().dataset();
        Part part = requireNonNull(record.part());
        byte[] value = requireNonNull(record.value());
        byte[] before = current(subject, dataset);
        if (Arrays.equals(before, value)) {
            // The text index is committed separately, and may have lost this record in a crash.
            text.update(subject.uri, part, true);
            return;
        }
        Part old = before == null ? null : Journal.part(dataset, before);
        boolean history = old != null && record.key().version() != Journal.LATEST;
        if (history && part.version() < version(old)) {
            changes.put(SubjectKeys.version(dataset, subject.id, part.version()), value);
            return;
        }
        replace(subject, dataset, old, part, record.targets(), () -> {
            if (before == null) {
                subject.datasets = Arrays.copyOf(subject.datasets, subject.datasets.length + 1);
                subject.datasets[subject.datasets.length - 1] = dataset;
                Arrays.sort(subject.datasets);
            } else if (history && part.version() > version(old)) {
                changes.put(SubjectKeys.version(dataset, subject.id, version(old)), before);
            }
            changes.put(SubjectKeys.current(dataset, subject.id), value);
            subject.written.put(dataset, value);
        });
        text.update(subject.uri, part, old != null);
    }

    /** Only the deletion of a whole dataset removes keys, so a tombstone for any version also removes the current part. */
    private void erase(Journal.Key key, SubjectState subject) {
        long dataset = key.dataset();
        byte[] before = current(subject, dataset);
        if (key.version() != Journal.LATEST) {
            changes.delete(SubjectKeys.version(dataset, subject.id, key.version()));
        }
        if (before != null) {
            replace(subject, dataset, Journal.part(dataset, before), null, ReferenceIndex.NONE, () -> {
                subject.datasets = Arrays.stream(subject.datasets)
                        .filter(other -> other != dataset)
                        .toArray();
                changes.delete(SubjectKeys.current(dataset, subject.id));
            });
        }
        text.drop(dataset);
    }

    private byte @Nullable [] current(SubjectState subject, long dataset) {
        if (Arrays.binarySearch(subject.datasets, dataset) < 0) {
            return null;
        }
        byte[] written = subject.written.get(dataset);
        return written != null ? written : rocks.get(SubjectKeys.current(dataset, subject.id));
    }

    private void saveDatasets(SubjectState subject) {
        if (Arrays.equals(subject.datasets, subject.stored)) {
            return;
        }
        if (subject.datasets.length == 0) {
            changes.delete(SubjectKeys.subject(subject.id));
        } else {
            changes.put(SubjectKeys.subject(subject.id), SubjectKeys.bytes(subject.datasets));
        }
        subject.stored = subject.datasets;
    }

    /** Moves the references, the postings and the counts from the old part to the new. {@code store} adds the new part to the batch. */
    private void replace(
            SubjectState subject,
            long dataset,
            @Nullable Part old,
            @Nullable Part part,
            long[] targets,
            Runnable store) {
        long[] before = ReferenceIndex.hashes(old);
        Runnable rest = () -> {
            store.run();
            postings.replace(dataset, subject.uri, old, part);
            count(subject, dataset, old, part);
        };
        if (WideReferenceIndex.isWide(subject.id, before) || WideReferenceIndex.isWide(subject.id, targets)) {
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

    private void count(SubjectState subject, long dataset, @Nullable Part old, @Nullable Part part) {
        SubjectShard.EntityCounts added = new SubjectShard.EntityCounts(
                live(part) - live(old),
                Long.signum(version(part)) - Long.signum(version(old)),
                version(part) - version(old),
                part == null ? 0 : part.encoded().recorded());
        counts.merge(new CountKey(dataset, SubjectShard.ALL_IDS), added, SubjectShard.EntityCounts::plus);
        for (String prefix : indexers.countedPrefixes(subject.uri)) {
            counts.merge(new CountKey(dataset, prefix), added, SubjectShard.EntityCounts::plus);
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
