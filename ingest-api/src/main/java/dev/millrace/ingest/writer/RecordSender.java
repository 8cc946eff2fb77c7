package dev.millrace.ingest.writer;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.millrace.platform.catalogue.Dataset;
import dev.millrace.platform.catalogue.LargeWrite;
import dev.millrace.platform.log.FencedProducer;
import dev.millrace.platform.log.HubTopics;
import dev.millrace.platform.log.StoredRecords;
import dev.millrace.schemas.stored.Journal;
import dev.millrace.schemas.stored.Links;
import dev.millrace.schemas.stored.Part;
import java.time.Clock;
import java.util.HashSet;
import java.util.Set;
import org.apache.kafka.clients.producer.ProducerRecord;
import org.apache.kafka.common.TopicPartition;
import org.jspecify.annotations.Nullable;

/** Builds a writer's Kafka records, picks their partitions, and sends them in the producer's open transaction. */
final class RecordSender {

    /** A small record takes the views about as long as this many bytes of a large one. */
    private static final int RECORD_OVERHEAD = 200;

    private final FencedProducer producer;
    private final HubTopics topics;
    private final TopicPartition notes;
    private final Clock clock;
    private final Runnable onProgress;

    /** The stores whose journal or links have been written since the last {@link #takeDerived}, and how much. */
    private final Set<Long> stores = new HashSet<>();

    private long derivedBytes;

    RecordSender(FencedProducer producer, HubTopics topics, TopicPartition notes, Clock clock, Runnable onProgress) {
        this.producer = producer;
        this.topics = topics;
        this.notes = notes;
        this.clock = clock;
        this.onProgress = onProgress;
    }

    TopicPartition notesPartition() {
        return notes;
    }

    void change(Dataset dataset, String id, Part part, byte @Nullable [] provenance) {
        byte[] key = id.getBytes(UTF_8);
        TopicPartition feed = dataset.partitions()
                .get(HubTopics.keyPartition(key, dataset.partitions().size()));
        producer.send(
                withAllowedTimestamp(StoredRecords.withProvenance(StoredRecords.change(feed, key, part), provenance)));
    }

    /** A null value is a tombstone. */
    void journal(Dataset dataset, Journal.Key key, byte @Nullable [] value, byte @Nullable [] provenance) {
        TopicPartition partition = topics.journal()
                .get(topics.subjectPartition(dataset.store(), key.id().getBytes(UTF_8)));
        sendDerived(dataset, partition, key.bytes(), value, provenance);
    }

    /** A null value is a tombstone. */
    void links(Dataset dataset, String id, byte @Nullable [] value) {
        TopicPartition partition = topics.links().get(topics.storePartition(dataset.store()));
        sendDerived(dataset, partition, Links.key(dataset.id(), id), value, null);
    }

    private void sendDerived(
            Dataset dataset,
            TopicPartition partition,
            byte[] key,
            byte @Nullable [] value,
            byte @Nullable [] provenance) {
        stores.add(dataset.store());
        derivedBytes += RECORD_OVERHEAD + key.length + (value == null ? 0 : value.length);
        producer.send(StoredRecords.withProvenance(StoredRecords.of(partition, key, value), provenance));
    }

    /** What a transaction has given the views to do. */
    record DerivedRecords(Set<Long> stores, long bytes) {}

    DerivedRecords takeDerived() {
        DerivedRecords taken = new DerivedRecords(Set.copyOf(stores), derivedBytes);
        stores.clear();
        derivedBytes = 0;
        return taken;
    }

    boolean isDerived(TopicPartition partition) {
        return topics.journal().contains(partition) || topics.links().contains(partition);
    }

    /** The writer puts this in the catalogue itself, so that the entry is fenced like its other records. */
    void largeWrite(LargeWrite state) {
        producer.send(StoredRecords.of(
                topics.catalogue(),
                LargeWrite.key(notes.partition()).getBytes(UTF_8),
                state.write().bytes()));
    }

    /** A null value is a tombstone. */
    void note(String key, @Nullable String value) {
        // One entity can remove hundreds of thousands of links, with a note for each. Callers must not time out.
        onProgress.run();
        producer.send(StoredRecords.of(notes, key.getBytes(UTF_8), value == null ? null : value.getBytes(UTF_8)));
    }

    /** A cluster may reject timestamps far from its clock, such as those of a restore. The value keeps the true time. */
    private ProducerRecord<byte[], byte[]> withAllowedTimestamp(ProducerRecord<byte[], byte[]> record) {
        long allowed = topics.limits().timestamp(record.timestamp(), clock.millis());
        return allowed == record.timestamp()
                ? record
                : new ProducerRecord<>(
                        record.topic(), record.partition(), allowed, record.key(), record.value(), record.headers());
    }
}
