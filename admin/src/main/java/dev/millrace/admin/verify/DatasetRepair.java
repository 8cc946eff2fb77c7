package dev.millrace.admin.verify;

import dev.millrace.ingest.core.EntityChange;
import dev.millrace.ingest.core.EntityRepair;
import dev.millrace.ingest.submit.StoredContent;
import dev.millrace.ingest.submit.WriteBatch;
import dev.millrace.ingest.submit.WriteService;
import dev.millrace.platform.log.HubTopics;
import dev.millrace.platform.log.StoredRecords;
import dev.millrace.schemas.entity.Entity;
import dev.millrace.schemas.stored.Journal;
import dev.millrace.schemas.stored.Links;
import dev.millrace.schemas.wire.Encoded;
import java.util.Arrays;
import java.util.EnumMap;
import java.util.HashSet;
import java.util.Map;
import java.util.Set;
import java.util.function.ObjLongConsumer;
import org.jspecify.annotations.Nullable;

/** Reads the content of one dataset's repair steps from the log, and sends them to its writer in small transactions. */
final class DatasetRepair implements AutoCloseable {
    private static final int MAX_BATCH_STEPS = 1_000;
    private static final int MAX_BATCH_BYTES = 4 << 20;

    private record StoredVersion(Encoded content, byte @Nullable [] provenance) {}

    private final DatasetCut cut;
    private final HubTopics topics;
    private final TopicScanner scanner;
    private final WriteService writes;
    private final VerifyRetrier retrier;
    private final ObjLongConsumer<EntityRepair.RepairKind> written;
    private final Map<EntityRepair.RepairKind, WriteBatch> batches = new EnumMap<>(EntityRepair.RepairKind.class);
    private int steps;
    private long bytes;

    DatasetRepair(
            DatasetCut cut,
            HubTopics topics,
            TopicScanner scanner,
            WriteService writes,
            VerifyRetrier retrier,
            ObjLongConsumer<EntityRepair.RepairKind> written) {
        this.cut = cut;
        this.topics = topics;
        this.scanner = scanner;
        this.writes = writes;
        this.retrier = retrier;
        this.written = written;
    }

    void add(String id, RepairStep step) {
        EntityFact source = step.content();
        StoredVersion stored = source == null ? new StoredVersion(Encoded.of(Entity.deletion(id)), null) : read(source);
        if (stored == null) {
            return;
        }
        Encoded content = stored.content;
        if (step.recorded() != 0) {
            content = new Encoded(content.json().clone(), content.exact()).stamp(step.recorded());
        }
        WriteBatch batch = batches.computeIfAbsent(step.kind(), kind -> writes.batch(cut.store()));
        batch.repair(cut.dataset(), step.kind(), cut.time(), step.version(), content, stored.provenance);
        if (step.staleLinks().length > 0) {
            Set<String> kept = new HashSet<>(EntityChange.EncodedContent.linksOf(StoredContent.charged(content)));
            Links.targets(step.staleLinks()).stream()
                    .filter(target -> !kept.contains(target))
                    .forEach(target -> batch.repairUnlinked(cut.dataset(), target));
        }
        bytes += content.size() + (long) step.staleLinks().length;
        if (++steps == MAX_BATCH_STEPS || bytes > MAX_BATCH_BYTES) {
            commit();
        }
    }

    /** Null if the record has been compacted away since it was compared. The next pass sees what replaced it. */
    private @Nullable StoredVersion read(EntityFact source) {
        long dataset = cut.dataset().id();
        var partitions = source.inJournal() ? topics.journal() : cut.dataset().partitions();
        var record =
                scanner.read(partitions.get(source.partition()), source.offset(), () -> retrier.check(cut.dataset()));
        if (record == null) {
            return null;
        }
        Encoded content = (source.inJournal()
                        ? Journal.part(dataset, record.value())
                        : StoredRecords.part(dataset, record))
                .encoded();
        return Arrays.equals(content.digest(), source.digest())
                ? new StoredVersion(content, StoredRecords.headers(record).provenance())
                : null;
    }

    /** History goes first: after its new version an entity counts as written since the cut, and is left alone. */
    void commit() {
        commit(EntityRepair.RepairKind.HISTORY);
        for (EntityRepair.RepairKind kind : EntityRepair.RepairKind.values()) {
            commit(kind);
        }
        steps = 0;
        bytes = 0;
    }

    /** A repair is safe to retry: it writes the same again, or finds its own new version and does nothing. */
    private void commit(EntityRepair.RepairKind kind) {
        try (WriteBatch batch = batches.remove(kind)) {
            if (batch != null) {
                written.accept(kind, retrier.withRetries(batch::commit).changed());
            }
        }
    }

    @Override
    public void close() {
        batches.values().forEach(WriteBatch::close);
    }
}
