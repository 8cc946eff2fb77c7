package dev.millrace.admin.verify;

import dev.millrace.ingest.core.Change;
import dev.millrace.ingest.core.Repair;
import dev.millrace.ingest.write.Batch;
import dev.millrace.ingest.write.Writes;
import dev.millrace.platform.log.Records;
import dev.millrace.platform.log.Topics;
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

    private final DatasetCut cut;
    private final Topics topics;
    private final TopicScanner scanner;
    private final Writes writes;
    private final VerifyRetrier retrier;
    private final ObjLongConsumer<Repair.Kind> written;
    private final Map<Repair.Kind, Batch> batches = new EnumMap<>(Repair.Kind.class);
    private int steps;
    private long bytes;

    DatasetRepair(
            DatasetCut cut,
            Topics topics,
            TopicScanner scanner,
            Writes writes,
            VerifyRetrier retrier,
            ObjLongConsumer<Repair.Kind> written) {
        this.cut = cut;
        this.topics = topics;
        this.scanner = scanner;
        this.writes = writes;
        this.retrier = retrier;
        this.written = written;
    }

    void add(String id, RepairStep step) {
        EntityFact source = step.content();
        Encoded content = source == null ? Encoded.of(Entity.deletion(id)) : read(source);
        if (content == null) {
            return;
        } else if (step.recorded() != 0) {
            content = new Encoded(content.json().clone(), content.exact()).stamp(step.recorded());
        }
        Batch batch = batches.computeIfAbsent(step.kind(), kind -> writes.batch(cut.store()));
        batch.repair(cut.dataset(), step.kind(), cut.time(), step.version(), content);
        if (step.staleLinks().length > 0) {
            Set<String> kept = new HashSet<>(Change.Content.linksOf(content));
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
    private @Nullable Encoded read(EntityFact source) {
        long dataset = cut.dataset().id();
        var partitions = source.inJournal() ? topics.journal() : cut.dataset().partitions();
        var record =
                scanner.read(partitions.get(source.partition()), source.offset(), () -> retrier.check(cut.dataset()));
        if (record == null) {
            return null;
        }
        Encoded content =
                (source.inJournal() ? Journal.part(dataset, record.value()) : Records.part(dataset, record)).encoded();
        return Arrays.equals(content.digest(), source.digest()) ? content : null;
    }

    /** History goes first: after its new version an entity counts as written since the cut, and is left alone. */
    void commit() {
        commit(Repair.Kind.HISTORY);
        for (Repair.Kind kind : Repair.Kind.values()) {
            commit(kind);
        }
        steps = 0;
        bytes = 0;
    }

    /** A repair is safe to retry: it writes the same again, or finds its own new version and does nothing. */
    private void commit(Repair.Kind kind) {
        try (Batch batch = batches.remove(kind)) {
            if (batch != null) {
                written.accept(kind, retrier.withRetries(batch::commit).changed());
            }
        }
    }

    @Override
    public void close() {
        batches.values().forEach(Batch::close);
    }
}
