package dev.millrace.ingest.writer;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.millrace.ingest.core.Key;
import dev.millrace.ingest.core.Output;
import dev.millrace.ingest.core.Transaction;
import dev.millrace.platform.Platform;
import dev.millrace.platform.cache.Changes;
import dev.millrace.platform.catalogue.Dataset;
import dev.millrace.platform.log.Records;
import dev.millrace.platform.log.Topics;
import dev.millrace.platform.runtime.Threads;
import dev.millrace.schemas.stored.Journal;
import dev.millrace.schemas.stored.Links;
import dev.millrace.schemas.stored.Part;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.Future;
import org.apache.kafka.clients.producer.KafkaProducer;
import org.apache.kafka.clients.producer.ProducerRecord;
import org.apache.kafka.clients.producer.RecordMetadata;
import org.apache.kafka.common.TopicPartition;
import org.jspecify.annotations.Nullable;

/** One Kafka transaction of a writer: it turns the core's output into records, commits them, and updates the index. */
final class Commit implements Output {
    private final Platform platform;
    private final Topics topics;
    private final Term term;
    private final RocksIndex index;
    private final KafkaProducer<byte[], byte[]> producer;
    private final TopicPartition notes;
    private final Transaction transaction;
    private final Map<TopicPartition, Future<RecordMetadata>> lastSent = new HashMap<>();
    private final Set<Long> datasets = new HashSet<>();

    Commit(
            Platform platform,
            Term term,
            RocksIndex index,
            KafkaProducer<byte[], byte[]> producer,
            TopicPartition notes) {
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
        send(feed, Records.change(feed, key, part));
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
        send(notes, Records.of(notes, key.getBytes(UTF_8), value.isEmpty() ? null : value.getBytes(UTF_8)));
    }

    /** A null value removes the key. */
    void journal(Dataset dataset, Journal.Key key, byte @Nullable [] value) {
        TopicPartition partition = topics.journal()
                .get(topics.subjectPartition(dataset.store(), key.id().getBytes(UTF_8)));
        send(partition, Records.of(partition, key.bytes(), value));
    }

    /** A null value removes the key. */
    void links(Dataset dataset, String id, byte @Nullable [] value) {
        TopicPartition partition = topics.links().get(topics.storePartition(dataset.store()));
        send(partition, Records.of(partition, Links.key(dataset.id(), id), value));
    }

    private void send(TopicPartition partition, ProducerRecord<byte[], byte[]> record) {
        if (lastSent.isEmpty()) {
            producer.beginTransaction();
        }
        lastSent.put(partition, producer.send(record));
    }

    /**
     * Commits what was sent.
     *
     * @param answering whether callers will hear from this transaction. An answer such as "unchanged" writes nothing, yet
     *     is true only if this is still the store's writer, which takes a commit to prove.
     */
    void commit(boolean answering) {
        if (lastSent.isEmpty() && answering && !platform.watermarks().alone()) {
            note("fence", "");
        }
        if (!lastSent.isEmpty()) {
            producer.commitTransaction();
            term.committed();
            lastSent.forEach((partition, sent) -> platform.watermarks()
                    .committed(partition, Threads.result(sent).offset() + 1));
        }
    }

    void updateIndex() {
        Changes changes = new Changes();
        transaction.heldEntries().forEach((key, entry) -> RocksIndex.put(changes, key, entry));
        transaction.heldNotes().forEach((key, note) -> RocksIndex.put(changes, key, note));
        Set<Long> sections = new HashSet<>(datasets);
        sections.addAll(index.takeStaged());
        if (lastSent.containsKey(notes)) {
            sections.add(RocksIndex.NOTES);
        }
        for (long section : sections) {
            RocksIndex.Progress progress = term.progress(section);
            List<TopicPartition> partitions = section == RocksIndex.NOTES
                    ? List.of(notes)
                    : term.dataset(section).partitions();
            for (int i = 0; i < partitions.size(); i++) {
                Future<RecordMetadata> sent = lastSent.get(partitions.get(i));
                if (sent != null) {
                    progress.offsets()[i] = Threads.result(sent).offset() + 1;
                }
            }
            RocksIndex.put(changes, section, progress);
        }
        index.write(changes);
    }
}
