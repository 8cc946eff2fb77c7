package dev.millrace.admin.backup;

import dev.millrace.platform.catalogue.Catalogue;
import dev.millrace.platform.log.StoredRecords;
import dev.millrace.schemas.problem.Problem;
import dev.millrace.schemas.stored.Journal;
import dev.millrace.schemas.stored.Part;
import java.time.Clock;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayDeque;
import java.util.Comparator;
import java.util.Deque;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.PriorityQueue;
import java.util.Queue;
import org.apache.kafka.common.TopicPartition;
import org.jspecify.annotations.Nullable;

/**
 * Reads the versions of a backup while writes go on.
 *
 * <p>Recent versions come from their dataset's topic, in the exact order of its feed. Compaction may have removed older ones
 * from there, so those come first, from the journal, whose partitions are merged by time.
 */
final class SnapshotReader implements ArchiveWriter.VersionSource {
    private static final int MAX_CATCH_UPS = 5;

    /** The next version of one journal partition. */
    private record JournalHead(
            BackupLog.PartitionCursor cursor, DatasetSnapshot snapshot, long offset, long recorded) {}

    private record DatasetPartition(DatasetSnapshot snapshot, TopicPartition partition) {}

    private final Catalogue catalogue;
    private final BackupLog log;
    private final Clock clock;
    private final Instant started;
    private final Map<Long, DatasetSnapshot> snapshots = new LinkedHashMap<>();
    private final Deque<TopicPartition> unopenedJournal;
    private final Queue<JournalHead> journalHeads =
            new PriorityQueue<>(Comparator.comparingLong(JournalHead::recorded));
    private final Deque<DatasetPartition> unreadPartitions = new ArrayDeque<>();
    private BackupLog.@Nullable PartitionCursor topicCursor;
    private int catchUps;

    SnapshotReader(Catalogue catalogue, BackupLog log, Clock clock, Instant started, List<DatasetSnapshot> datasets) {
        this.catalogue = catalogue;
        this.log = log;
        this.clock = clock;
        this.started = started;
        this.unopenedJournal = new ArrayDeque<>(log.journal());
        for (DatasetSnapshot snapshot : datasets) {
            snapshots.put(snapshot.dataset().id(), snapshot);
            if (snapshot.readsTopic()) {
                snapshot.dataset()
                        .partitions()
                        .forEach(partition -> unreadPartitions.add(new DatasetPartition(snapshot, partition)));
            }
        }
    }

    @Override
    public boolean next(ArchiveWriter.VersionConsumer consumer) {
        while (!unopenedJournal.isEmpty()) {
            advanceJournal(log.open(unopenedJournal.remove(), () -> {}));
        }
        JournalHead head = journalHeads.poll();
        if (head != null) {
            BackupLog.ChunkRecord record = head.cursor.at(head.offset);
            if (record != null) {
                consumer.accept(
                        head.snapshot.number(),
                        Journal.part(
                                head.snapshot.dataset().id(), record.chunk().value(record.index())),
                        record.chunk().provenance(record.index()));
            }
            advanceJournal(head.cursor);
        } else if (!unreadPartitions.isEmpty()) {
            DatasetPartition first = unreadPartitions.getFirst();
            nextFromTopic(first.snapshot, first.partition, consumer);
        } else {
            // Deleting a dataset erases its versions from the journal, perhaps before they were read.
            catalogue.sync();
            snapshots.values().forEach(this::failIfDeleted);
            return false;
        }
        return true;
    }

    @Override
    public void suspend() {
        journalHeads.forEach(head -> head.cursor.suspend());
        if (topicCursor != null) {
            topicCursor.suspend();
        }
    }

    private void failIfDeleted(DatasetSnapshot snapshot) {
        catalogue.stores().current(snapshot.dataset());
    }

    private void advanceJournal(BackupLog.PartitionCursor cursor) {
        for (var record = cursor.next(); record != null; record = cursor.next()) {
            Journal.Key key = Journal.Key.read(record.chunk().key(record.index()));
            DatasetSnapshot snapshot = snapshots.get(key.dataset());
            byte[] value = record.chunk().value(record.index());
            if (snapshot != null && value.length > 0 && key.version() > Journal.LATEST) {
                Part part = Journal.part(key.dataset(), value);
                if (StoredRecords.isWellFormed(part.encoded())
                        && snapshot.takesFromJournal(part.encoded().recorded())) {
                    journalHeads.add(new JournalHead(
                            cursor,
                            snapshot,
                            record.chunk().offset(record.index()),
                            part.encoded().recorded()));
                    return;
                }
            }
        }
    }

    private void nextFromTopic(
            DatasetSnapshot snapshot, TopicPartition partition, ArchiveWriter.VersionConsumer consumer) {
        if (topicCursor == null) {
            topicCursor = log.open(partition, () -> failIfDeleted(snapshot));
            catchUps = 0;
        }
        var record = topicCursor.next();
        if (record != null) {
            Part part = record.chunk().part(snapshot.dataset().id(), record.index());
            if (!record.chunk().isMalformed(record.index())
                    && snapshot.takesFromTopic(part.encoded().recorded())) {
                consumer.accept(snapshot.number(), part, record.chunk().provenance(record.index()));
            }
        } else if (snapshot.ignoresCut() && catchUps < MAX_CATCH_UPS && topicCursor.extend()) {
            catchUps++;
        } else if (snapshot.hasExpired(Duration.between(started, clock.instant()))) {
            throw Problem.unavailable("the backup took more than half the replay window of "
                    + Problem.quote(snapshot.dataset().name()));
        } else {
            unreadPartitions.removeFirst();
            topicCursor = null;
        }
    }
}
