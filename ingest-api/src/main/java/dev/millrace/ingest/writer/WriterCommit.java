package dev.millrace.ingest.writer;

import dev.millrace.ingest.core.EntityKey;
import dev.millrace.ingest.core.OriginNotes;
import dev.millrace.ingest.core.RecordOutput;
import dev.millrace.ingest.core.TransactionState;
import dev.millrace.ingest.core.WriterNotes;
import dev.millrace.platform.cache.RocksWriteBatch;
import dev.millrace.platform.catalogue.Dataset;
import dev.millrace.platform.log.FencedProducer;
import dev.millrace.platform.log.Watermarks;
import dev.millrace.schemas.problem.Problem;
import dev.millrace.schemas.stored.Journal;
import dev.millrace.schemas.stored.Links;
import dev.millrace.schemas.stored.Part;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import org.apache.kafka.common.TopicPartition;
import org.jspecify.annotations.Nullable;

/** One Kafka transaction of a writer: it sends the core's output, commits it, and then updates the index. */
class WriterCommit implements RecordOutput {
    private final FencedProducer producer;
    private final RecordSender sender;
    private final IndexLoader loader;
    private final RocksWriterIndex index;
    private final Watermarks watermarks;
    private final ViewBacklog backlog;
    private final TransactionState transaction;
    private final Set<Long> datasets = new HashSet<>();
    private final Set<Long> restating = new HashSet<>();
    private Map<TopicPartition, Long> ends = Map.of();

    WriterCommit(
            FencedProducer producer,
            RecordSender sender,
            IndexLoader loader,
            RocksWriterIndex index,
            Watermarks watermarks,
            ViewBacklog backlog) {
        this.index = index;
        this.backlog = backlog;
        this.producer = producer;
        this.sender = sender;
        this.loader = loader;
        this.watermarks = watermarks;
        this.transaction = new TransactionState(index, this);
    }

    /** For the tombstones of a deleted dataset, which do not pass through the core. */
    RecordSender sender() {
        return sender;
    }

    TransactionState transaction() {
        return transaction;
    }

    Dataset dataset(long id) {
        return loader.dataset(id);
    }

    boolean wroteTo(long dataset) {
        return datasets.contains(dataset);
    }

    @Override
    public void change(String id, Part part, byte @Nullable [] provenance) {
        Dataset dataset = loader.dataset(part.dataset());
        datasets.add(dataset.id());
        sender.change(dataset, id, part, provenance);
        journal(id, part, provenance);
    }

    @Override
    public void journal(String id, Part part, byte @Nullable [] provenance) {
        Dataset dataset = loader.dataset(part.dataset());
        long version = dataset.options().history() ? part.version() : Journal.LATEST;
        sender.journal(dataset, new Journal.Key(dataset.id(), id, version), Journal.value(part), provenance);
    }

    @Override
    public void links(EntityKey key, List<String> targets) {
        sender.links(loader.dataset(key.dataset()), key.id(), Links.value(targets));
    }

    @Override
    public void unlinked(EntityKey target) {
        sender.journal(
                loader.dataset(target.dataset()),
                new Journal.Key(target.dataset(), target.id(), Journal.UNLINKED),
                new byte[0],
                null);
    }

    @Override
    public void note(String key, @Nullable String value) {
        sender.note(key, value);
        if (value != null && key.startsWith(OriginNotes.RESTATE, key.indexOf("/0/") + "/0/".length())) {
            restating.add(WriterNotes.store(key));
        }
    }

    /**
     * Commits what was sent.
     *
     * @param hasCallers whether callers get answers from this transaction. An answer such as "unchanged" writes
     *     nothing, but is true only if this writer has not been fenced, and only a commit proves that.
     */
    void commit(boolean hasCallers) {
        if (!producer.inTransaction() && hasCallers && !watermarks.soleWriter()) {
            note("fence", null);
        }
        ends = producer.commit();
        datasets.forEach(this::checkTopicNotRecreated);
        RecordSender.DerivedRecords derived = sender.takeDerived();
        Map<TopicPartition, Long> derivedEnds = new HashMap<>(ends);
        derivedEnds.keySet().removeIf(partition -> !sender.isDerived(partition));
        derivedEnds.forEach(
                (partition, end) -> derived.stores().forEach(store -> watermarks.recordCommit(partition, end, store)));
        ends.forEach(watermarks::recordCommit);
        backlog.add(derivedEnds, derived.bytes());
    }

    /** Kafka's producer does not notice that a topic was deleted and created again, but its offsets go back. */
    private void checkTopicNotRecreated(long dataset) {
        long[] known = loader.checkpoint(dataset).offsets();
        for (TopicPartition partition : loader.dataset(dataset).partitions()) {
            if (ends.containsKey(partition) && producer.firstOffset(partition) < known[partition.partition()]) {
                watermarks.markReplaced(partition.topic());
                throw Problem.unavailable("the Kafka topic " + partition.topic() + " has lost its records");
            }
        }
    }

    void updateIndex() {
        loader.requestRestatements(restating);

        TopicPartition notes = sender.notesPartition();
        RocksWriteBatch changes = new RocksWriteBatch();
        transaction.pendingEntries().forEach((key, entry) -> RocksWriterIndex.put(changes, key, entry));
        transaction.pendingNotes().forEach((key, note) -> RocksWriterIndex.put(changes, key, note));
        Set<Long> sections = new HashSet<>(datasets);
        sections.addAll(index.takeStaged());
        if (ends.containsKey(notes)) {
            sections.add(RocksWriterIndex.NOTES);
        }
        for (long section : sections) {
            RocksWriterIndex.IndexCheckpoint checkpoint = loader.checkpoint(section);
            List<TopicPartition> partitions = section == RocksWriterIndex.NOTES
                    ? List.of(notes)
                    : loader.dataset(section).partitions();
            for (int i = 0; i < partitions.size(); i++) {
                checkpoint.offsets()[i] = Math.max(checkpoint.offsets()[i], ends.getOrDefault(partitions.get(i), 0L));
            }
            if (section != RocksWriterIndex.NOTES || !loader.notesUnsettled()) {
                RocksWriterIndex.put(changes, section, checkpoint);
            }
        }
        index.write(changes);
    }
}
