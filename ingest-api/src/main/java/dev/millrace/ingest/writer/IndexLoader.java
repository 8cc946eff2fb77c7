package dev.millrace.ingest.writer;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNull;

import dev.millrace.ingest.core.EntityChange;
import dev.millrace.ingest.core.EntityKey;
import dev.millrace.ingest.core.EntityState;
import dev.millrace.ingest.core.FullSync;
import dev.millrace.ingest.core.OriginNotes;
import dev.millrace.ingest.submit.StoredContent;
import dev.millrace.platform.cache.RocksWriteBatch;
import dev.millrace.platform.catalogue.Catalogue;
import dev.millrace.platform.catalogue.Dataset;
import dev.millrace.platform.log.HubTopics;
import dev.millrace.platform.log.StoredRecords;
import dev.millrace.platform.memory.MemoryLease;
import dev.millrace.schemas.stored.Part;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.function.Function;
import java.util.stream.IntStream;
import java.util.stream.LongStream;
import org.apache.kafka.clients.consumer.ConsumerRecord;
import org.apache.kafka.common.TopicPartition;
import org.slf4j.LoggerFactory;

/**
 * Brings a writer's index up to date from the log. The index is trusted for a dataset only once it is <em>loaded</em>:
 * it has caught up with the dataset's topic within the current session.
 */
final class IndexLoader implements AutoCloseable {

    private final RocksWriterIndex index;
    private final ReplayReader reader;
    private final WriterClock clock;
    private final Catalogue catalogue;
    private final HubTopics topics;

    /** The thread of a large request reads this too. */
    private final Map<Long, Dataset> loaded = new ConcurrentHashMap<>();

    private final Map<Long, long[]> offsets = new HashMap<>();
    private final Set<Long> restating = new HashSet<>();
    private boolean notesUnsettled;

    IndexLoader(RocksWriterIndex index, ReplayReader reader, WriterClock clock, Catalogue catalogue, HubTopics topics) {
        this.index = index;
        this.reader = reader;
        this.clock = clock;
        this.catalogue = catalogue;
        this.topics = topics;
    }

    RocksWriterIndex index() {
        return index;
    }

    ReplayReader reader() {
        return reader;
    }

    /** While a large request's transaction is open, a checkpoint of the notes could pass records that it commits later. */
    void setNotesUnsettled(boolean unsettled) {
        notesUnsettled = unsettled;
    }

    boolean notesUnsettled() {
        return notesUnsettled;
    }

    /** Tells the session's maintenance that these stores have new notes under {@link OriginNotes#RESTATE}. */
    void requestRestatements(Set<Long> stores) {
        restating.addAll(stores);
    }

    /** The stores of {@link #requestRestatements}. The caller removes those that it has taken on. */
    Set<Long> restatementRequests() {
        return restating;
    }

    boolean isLoaded(long dataset) {
        return loaded.containsKey(dataset);
    }

    /** A dataset that is loaded. */
    Dataset dataset(long id) {
        return requireNonNull(loaded.get(id));
    }

    void loadNotes(TopicPartition notes) {
        catchUp(RocksWriterIndex.NOTES, List.of(notes), IndexLoader::replayNotes);
    }

    void loadIfLive(long id) {
        Dataset dataset = catalogue.stores().dataset(id);
        if (dataset != null) {
            load(dataset);
        }
    }

    void load(Dataset dataset) {
        if (!isLoaded(dataset.id())) {
            catchUp(dataset.id(), dataset.partitions(), records -> replayChanges(dataset, records));
            clock.advanceTo(FullSync.lastStart(index, dataset.store(), dataset.id()));
            loaded.put(dataset.id(), dataset);
        }
    }

    /** Loads a deleted dataset whose topic is already gone, and so has no entities. */
    void loadEmpty(Dataset dataset) {
        index.clear(dataset.id());
        loaded.put(dataset.id(), dataset);
    }

    void unload(Dataset dataset) {
        loaded.remove(dataset.id());
        offsets.remove(dataset.id());
        index.clear(dataset.id());
    }

    /** How far the index has read a dataset's topic, or the notes. A commit advances the offsets in place. */
    RocksWriterIndex.IndexCheckpoint checkpoint(long section) {
        return new RocksWriterIndex.IndexCheckpoint(requireNonNull(offsets.get(section)), clock.last());
    }

    private void catchUp(
            long section,
            List<TopicPartition> partitions,
            Function<List<ConsumerRecord<byte[], byte[]>>, RocksWriteBatch> replay) {
        long[] ends = reader.ends(partitions);
        RocksWriterIndex.IndexCheckpoint saved = index.checkpoint(section);
        if (saved != null && isAhead(saved, ends)) {
            LoggerFactory.getLogger(IndexLoader.class)
                    .warn(
                            "The topic {} has lost records that this node had read; run `millrace verify`",
                            partitions.get(0).topic());
        }
        if (saved == null || !isUsable(section, saved, ends)) {
            index.clear(section);
            saved = new RocksWriterIndex.IndexCheckpoint(new long[ends.length], 0);
        }
        long[] next = saved.offsets();
        offsets.put(section, next);
        clock.advanceTo(saved.clock());
        if (section == RocksWriterIndex.NOTES) {
            clock.advanceTo(clock.wallTime());
        }
        try {
            for (int i = 0; i < ends.length; i++) {
                while (next[i] < ends[i]) {
                    reader.reportRemaining(
                            LongStream.of(ends).sum() - LongStream.of(next).sum());
                    ReplayReader.Polled polled = reader.read(partitions.get(i), next[i]);
                    RocksWriteBatch changes = replay.apply(polled.records());
                    next[i] = polled.next();
                    index.write(RocksWriterIndex.put(changes, section, checkpoint(section)));
                    MemoryLease.endStep();
                }
            }
        } finally {
            reader.reportRemaining(0);
        }
    }

    /** A section is rebuilt if the log was truncated, or if compaction may have dropped tombstones that it needs. */
    private boolean isUsable(long section, RocksWriterIndex.IndexCheckpoint saved, long[] ends) {
        boolean stale = section == RocksWriterIndex.NOTES
                && clock.wallTime() - saved.clock()
                        > topics.limits().tombstoneRetention().toNanos() / 2;
        return !stale && !isAhead(saved, ends);
    }

    private static boolean isAhead(RocksWriterIndex.IndexCheckpoint saved, long[] ends) {
        return IntStream.range(0, ends.length).anyMatch(i -> saved.offsets()[i] > ends[i]);
    }

    private static RocksWriteBatch replayNotes(List<ConsumerRecord<byte[], byte[]>> records) {
        RocksWriteBatch changes = new RocksWriteBatch();
        for (var record : records) {
            StoredRecords.checkFormat(record);
            boolean removed = record.value() == null || record.value().length == 0;
            RocksWriterIndex.put(
                    changes, new String(record.key(), UTF_8), removed ? null : new String(record.value(), UTF_8));
        }
        return changes;
    }

    private RocksWriteBatch replayChanges(Dataset dataset, List<ConsumerRecord<byte[], byte[]>> records) {
        RocksWriteBatch changes = new RocksWriteBatch();
        for (var record : records) {
            Part part = StoredRecords.part(dataset.id(), record);
            if (!StoredRecords.isWellFormed(part.encoded())) {
                StoredRecords.warnSkipped(record.topic(), record.partition(), record.offset());
                continue;
            }
            EntityChange.EncodedContent content = EntityChange.EncodedContent.of(StoredContent.charged(part.encoded()));
            clock.advanceTo(part.encoded().recorded());
            EntityState entry = EntityState.of(
                    part.version(), content, StoredRecords.headers(record).provenance());
            RocksWriterIndex.put(changes, new EntityKey(dataset.id(), new String(record.key(), UTF_8)), entry);
        }
        return changes;
    }

    @Override
    public void close() {
        try (index) {
            reader.close();
        }
    }
}
