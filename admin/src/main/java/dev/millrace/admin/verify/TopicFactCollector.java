package dev.millrace.admin.verify;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.millrace.admin.verify.EntityFact.FactSource;
import dev.millrace.ingest.core.EntityChange;
import dev.millrace.ingest.submit.StoredContent;
import dev.millrace.platform.log.HubTopics;
import dev.millrace.platform.log.StoredRecords;
import dev.millrace.schemas.stored.Journal;
import dev.millrace.schemas.stored.Links;
import dev.millrace.schemas.stored.Part;
import dev.millrace.schemas.wire.Encoded;
import java.util.Arrays;
import java.util.HashMap;
import java.util.Map;
import java.util.concurrent.TimeUnit;
import java.util.function.Consumer;
import java.util.function.Supplier;
import org.apache.kafka.clients.consumer.ConsumerRecord;
import org.jspecify.annotations.Nullable;

/** Turns records into facts. A record that has the hub's header, but the wrong format or partition, counts as foreign. */
final class TopicFactCollector {
    private final HubTopics topics;
    private final Map<Long, DatasetCut> cuts;
    private final ScratchStore scratch;
    private final Consumer<ConsumerRecord<?, ?>> foreign;
    private final Map<Long, Long> clockLeads = new HashMap<>();

    TopicFactCollector(
            HubTopics topics,
            Map<Long, DatasetCut> cuts,
            ScratchStore scratch,
            Consumer<ConsumerRecord<?, ?>> foreign) {
        this.topics = topics;
        this.cuts = cuts;
        this.scratch = scratch;
        this.foreign = foreign;
    }

    void addChange(DatasetCut cut, ConsumerRecord<byte[], byte[]> record) {
        long dataset = cut.dataset().id();
        String id = record.key() == null ? null : new String(record.key(), UTF_8);
        if (id == null
                || !isId(id)
                || HubTopics.keyPartition(record.key(), cut.offsets().length) != record.partition()) {
            foreign.accept(record);
            return;
        }
        EntityFact latest = decode(record, () -> {
            Part part = checked(StoredRecords.part(dataset, record), id);
            byte[] links = LinkDigests.of(
                    Links.value(EntityChange.EncodedContent.linksOf(StoredContent.charged(part.encoded()))));
            return EntityFact.ofRecord(FactSource.TOPIC_LATEST, part, links, record.partition(), record.offset());
        });
        if (latest == null) {
            scratch.add(
                    dataset,
                    id,
                    new EntityFact(
                            FactSource.FOREIGN,
                            0,
                            EntityFact.NONE,
                            EntityFact.NONE,
                            0,
                            record.partition(),
                            record.offset()));
        } else if (record.offset() >= cut.offsets()[record.partition()]) {
            scratch.add(dataset, id, EntityFact.of(FactSource.WRITTEN_AFTER_CUT, 0, EntityFact.NONE, EntityFact.NONE));
        } else {
            scratch.add(dataset, id, latest);
            scratch.add(dataset, id, latest.as(FactSource.TOPIC_VERSION));
        }
    }

    void addJournal(ConsumerRecord<byte[], byte[]> record) {
        Journal.Key key = decode(record, () -> key(record));
        DatasetCut cut = key == null ? null : cuts.get(key.dataset());
        // A tombstone belongs to a dataset that was deleted after the cut.
        if (key == null || cut == null || key.version() == Journal.UNLINKED || record.value() == null) {
            return;
        }
        boolean history = cut.dataset().options().history();
        EntityFact fact = decode(record, () -> {
            Part part = checked(Journal.part(key.dataset(), record.value()), key.id());
            require(key.version() == (history ? part.version() : Journal.LATEST));
            require(topics.subjectPartition(cut.store().id(), key.id().getBytes(UTF_8)) == record.partition());
            return EntityFact.ofRecord(
                    FactSource.JOURNAL_VERSION, part, EntityFact.NONE, record.partition(), record.offset());
        });
        if (fact != null) {
            long lead = TimeUnit.NANOSECONDS.toMillis(fact.recorded()) - record.timestamp();
            clockLeads.merge(key.dataset(), lead, Math::max);
            scratch.add(key.dataset(), key.id(), fact);
            if (!history) {
                scratch.add(key.dataset(), key.id(), fact.as(FactSource.JOURNAL_LATEST));
            }
        }
    }

    /** The largest lead, in milliseconds, of the writer's clock over the timestamps in the journal. */
    long clockLead(long dataset) {
        return Math.max(0, clockLeads.getOrDefault(dataset, 0L));
    }

    void addLinks(ConsumerRecord<byte[], byte[]> record) {
        Journal.Key key = decode(record, () -> key(record));
        DatasetCut cut = key == null ? null : cuts.get(key.dataset());
        if (key == null || cut == null) {
            return;
        } else if (topics.storePartition(cut.store().id()) != record.partition()) {
            foreign.accept(record);
            return;
        }
        byte[] value = record.value() == null ? EntityFact.NONE : record.value();
        scratch.add(key.dataset(), key.id(), EntityFact.of(FactSource.LINKS, 0, EntityFact.NONE, value));
    }

    /** For the topics that hold no entities. */
    void checkOrigin(ConsumerRecord<byte[], byte[]> record) {
        decode(record, () -> true);
    }

    /** Null, and reported, if the record is foreign. One of a newer stored format fails the verification. */
    private <T> @Nullable T decode(ConsumerRecord<byte[], byte[]> record, Supplier<T> decoder) {
        if (StoredRecords.isForeign(record)) {
            foreign.accept(record);
            return null;
        }
        StoredRecords.checkFormat(record);
        try {
            return decoder.get();
        } catch (RuntimeException malformed) {
            foreign.accept(record);
            return null;
        }
    }

    private static Journal.Key key(ConsumerRecord<byte[], byte[]> record) {
        Journal.Key key = Journal.Key.read(record.key());
        require(isId(key.id()));
        return key;
    }

    private static Part checked(Part part, String id) {
        Encoded entity = part.encoded();
        require(StoredRecords.isWellFormed(entity) && part.version() > 0 && entity.recorded() >= Encoded.NEVER);
        require(Arrays.equals(entity.id().getBytes(UTF_8), id.getBytes(UTF_8)));
        return part;
    }

    private static boolean isId(String text) {
        return !text.isEmpty() && text.indexOf('\0') < 0;
    }

    private static void require(boolean wellFormed) {
        if (!wellFormed) {
            throw new IllegalArgumentException("not a record of stored format 1");
        }
    }
}
