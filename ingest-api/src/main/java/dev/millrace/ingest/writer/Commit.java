package dev.millrace.ingest.writer;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.millrace.ingest.core.Key;
import dev.millrace.ingest.core.Output;
import dev.millrace.ingest.core.Transaction;
import dev.millrace.platform.Platform;
import dev.millrace.platform.cache.Changes;
import dev.millrace.platform.catalogue.Dataset;
import dev.millrace.platform.log.FencedProducer;
import dev.millrace.platform.log.Records;
import dev.millrace.platform.log.Topics;
import dev.millrace.schemas.problem.Problem;
import dev.millrace.schemas.stored.Journal;
import dev.millrace.schemas.stored.Links;
import dev.millrace.schemas.stored.Part;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import org.apache.kafka.clients.producer.ProducerRecord;
import org.apache.kafka.common.TopicPartition;
import org.jspecify.annotations.Nullable;

/** One Kafka transaction of a writer: it turns the core's output into records, commits them, and updates the index. */
final class Commit implements Output {
    private final Platform platform;
    private final Topics topics;
    private final Term term;
    private final RocksIndex index;
    private final FencedProducer producer;
    private final TopicPartition notes;
    private final Transaction transaction;
    private final Set<Long> datasets = new HashSet<>();
    private Map<TopicPartition, Long> ends = Map.of();

    Commit(Platform platform, Term term, RocksIndex index, FencedProducer producer, TopicPartition notes) {
        this.platform = platform;
        this.topics = platform.topics();
        this.term = term;
        this.index = index;
        this.producer = producer;
        this.notes = notes;
        this.transaction = new Transaction(index, this);
    }

    Term term() {
        return term;
    }

    Transaction transaction() {
        return transaction;
    }

    boolean wroteTo(long dataset) {
        return datasets.contains(dataset);
    }

    @Override
    public void change(String id, Part part) {
        Dataset dataset = term.dataset(part.dataset());
        datasets.add(dataset.id());
        byte[] key = id.getBytes(UTF_8);
        TopicPartition feed = dataset.partitions()
                .get(Topics.keyPartition(key, dataset.partitions().size()));
        producer.send(withAllowedTimestamp(Records.change(feed, key, part)));
        journal(id, part);
    }

    @Override
    public void journal(String id, Part part) {
        Dataset dataset = term.dataset(part.dataset());
        long version = dataset.options().history() ? part.version() : Journal.LATEST;
        journal(dataset, new Journal.Key(dataset.id(), id, version), Journal.value(part));
    }

    @Override
    public void links(Key key, List<String> targets) {
        links(term.dataset(key.dataset()), key.id(), Links.value(targets));
    }

    @Override
    public void unlinked(Key target) {
        journal(
                term.dataset(target.dataset()),
                new Journal.Key(target.dataset(), target.id(), Journal.UNLINKED),
                new byte[0]);
    }

    @Override
    public void note(String key, String value) {
        // One entity can remove hundreds of thousands of links, with a note for each.
        term.showProgress();
        producer.send(Records.of(notes, key.getBytes(UTF_8), value.isEmpty() ? null : value.getBytes(UTF_8)));
    }

    /** A null value removes the key. */
    void journal(Dataset dataset, Journal.Key key, byte @Nullable [] value) {
        TopicPartition partition = topics.journal()
                .get(topics.subjectPartition(dataset.store(), key.id().getBytes(UTF_8)));
        producer.send(Records.of(partition, key.bytes(), value));
    }

    /** A null value removes the key. */
    void links(Dataset dataset, String id, byte @Nullable [] value) {
        TopicPartition partition = topics.links().get(topics.storePartition(dataset.store()));
        producer.send(Records.of(partition, Links.key(dataset.id(), id), value));
    }

    /** A cluster may refuse timestamps far from its clock, as a restore has. The value keeps the true time. */
    private ProducerRecord<byte[], byte[]> withAllowedTimestamp(ProducerRecord<byte[], byte[]> record) {
        long allowed = topics.limits().timestamp(record.timestamp(), System.currentTimeMillis());
        return allowed == record.timestamp()
                ? record
                : new ProducerRecord<>(
                        record.topic(), record.partition(), allowed, record.key(), record.value(), record.headers());
    }

    /**
     * Commits what was sent.
     *
     * @param answering whether callers will hear from this transaction. An answer such as "unchanged" writes nothing, yet
     *     is true only if this is still the store's writer, which takes a commit to prove.
     */
    void commit(boolean answering) {
        if (!producer.inTransaction() && answering && !platform.watermarks().alone()) {
            note("fence", "");
        }
        ends = producer.commit();
        datasets.forEach(this::requireAppended);
        ends.forEach(platform.watermarks()::committed);
    }

    /** Kafka's producer takes a topic that was deleted and created again for the old one. */
    private void requireAppended(long dataset) {
        long[] known = term.progress(dataset).offsets();
        for (TopicPartition partition : term.dataset(dataset).partitions()) {
            if (ends.containsKey(partition) && producer.firstOffset(partition) < known[partition.partition()]) {
                platform.watermarks().replaced(partition.topic());
                throw Problem.unavailable("the Kafka topic " + partition.topic() + " has lost its records");
            }
        }
    }

    void updateIndex() {
        Changes changes = new Changes();
        transaction.heldEntries().forEach((key, entry) -> RocksIndex.put(changes, key, entry));
        transaction.heldNotes().forEach((key, note) -> RocksIndex.put(changes, key, note));
        Set<Long> sections = new HashSet<>(datasets);
        sections.addAll(index.takeStaged());
        if (ends.containsKey(notes)) {
            sections.add(RocksIndex.NOTES);
        }
        for (long section : sections) {
            RocksIndex.Progress progress = term.progress(section);
            List<TopicPartition> partitions = section == RocksIndex.NOTES
                    ? List.of(notes)
                    : term.dataset(section).partitions();
            for (int i = 0; i < partitions.size(); i++) {
                progress.offsets()[i] = ends.getOrDefault(partitions.get(i), progress.offsets()[i]);
            }
            RocksIndex.put(changes, section, progress);
        }
        index.write(changes);
    }
}
