package dev.millrace.ingest.submit;

import dev.millrace.ingest.core.EntityRepair;
import dev.millrace.ingest.core.WriteRequest;
import dev.millrace.ingest.core.WriteResult;
import dev.millrace.ingest.core.WriterIndex;
import dev.millrace.platform.catalogue.Catalogue;
import dev.millrace.platform.catalogue.Dataset;
import dev.millrace.platform.catalogue.LargeWrites;
import dev.millrace.platform.catalogue.NamespaceRegistry;
import dev.millrace.platform.catalogue.Store;
import dev.millrace.platform.cluster.Placement;
import dev.millrace.platform.log.HubTopics;
import dev.millrace.platform.memory.Footprint;
import dev.millrace.platform.memory.MemoryLease;
import dev.millrace.platform.memory.MemoryScope;
import dev.millrace.platform.runtime.Spool;
import dev.millrace.platform.runtime.SpoolFactory;
import dev.millrace.schemas.problem.Limits;
import io.micrometer.core.instrument.Counter;
import io.micrometer.core.instrument.MeterRegistry;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.UUID;
import java.util.function.BiConsumer;

/** The entry point for all writes. It routes each call to the store's writer, on this node or another. */
public final class WriteService {
    private static final int NOTES_PAGE_SIZE = 1_000;

    private final NamespaceRegistry namespaces;
    private final LargeWrites largeWrites;
    private final HubTopics topics;
    private final SpoolFactory spools;
    private final Limits limits;
    private final Placement<StoreWriterApi> writers;
    private final Counter changed;
    private final Counter unchanged;
    private final Counter deleted;
    private final Counter conflicts;

    public WriteService(
            Placement<StoreWriterApi> writers,
            Catalogue catalogue,
            HubTopics topics,
            SpoolFactory spools,
            Limits limits,
            MeterRegistry meters) {
        this.writers = writers;
        this.namespaces = catalogue.namespaces();
        this.largeWrites = catalogue.largeWrites();
        this.topics = topics;
        this.spools = spools;
        this.limits = limits;
        this.changed = counter(meters, "changed");
        this.unchanged = counter(meters, "unchanged");
        this.deleted = counter(meters, "deleted");
        this.conflicts = Counter.builder("millrace.entities.conflicts")
                .description("Copies from other datasets that met a version written without knowledge of them")
                .register(meters);
    }

    private static Counter counter(MeterRegistry meters, String outcome) {
        return Counter.builder("millrace.entities.written")
                .description("Entities in the writes that this node acknowledged")
                .tag("outcome", outcome)
                .register(meters);
    }

    /** Begins one atomic request. Nothing reaches the writer until it is committed. The caller closes the batch. */
    public WriteBatch batch(Store store) {
        if (MemoryLease.canRestart()) {
            largeWrites.awaitIdle(store.id());
        }
        return new WriteBatch(this, namespaces, limits, store, spools.create());
    }

    /** The committed value of a note. See {@link Notes#key}. */
    public Optional<String> findNote(Store store, String key) {
        return Optional.ofNullable(
                writers.read(partition(store), writer -> writer.notes(key, WriterIndex.SCAN_START, 1))
                        .get(key));
    }

    /** The next page of the notes whose keys start with {@code prefix}, in order of key. Empty at the end. */
    public Map<String, String> notes(Store store, String prefix, String after) {
        MemoryScope answer = new MemoryScope();
        Map<String, String> page = answer.replace(
                () -> writers.read(partition(store), writer -> writer.notes(prefix, after, NOTES_PAGE_SIZE)));
        answer.release();
        MemoryLease.use(Footprint.ofJson(chars(page), page.size()));
        return page;
    }

    private static long chars(Map<String, String> page) {
        return page.values().stream().mapToLong(String::length).sum();
    }

    /** Visits every note whose key starts with {@code prefix}, in order of key. */
    public void forEachNote(Store store, String prefix, BiConsumer<String, String> action) {
        Map<String, String> page;
        String after = WriterIndex.SCAN_START;
        do {
            page = notes(store, prefix, after);
            page.forEach(action);
            after = page.keySet().stream().reduce(after, (earlier, later) -> later);
        } while (page.size() == NOTES_PAGE_SIZE || chars(page) >= StoreWriterApi.NOTE_PAGE_CHARS);
    }

    /** Starts making {@code target} equal to {@code source}, and returns the id of the operation. */
    public String merge(Store store, Dataset target, Dataset source) {

        namespaces.register(
                target, namespaces.of(source.id()).prefixByNamespace().keySet());
        String id = UUID.randomUUID().toString();
        return writers.write(partition(store), writer -> {
            writer.merge(store.id(), target.id(), source.id(), id);
            return id;
        });
    }

    /** See {@link StoreWriterApi#checkpoint}. */
    public long checkpoint(Store store, List<Dataset> datasets) {
        return writers.read(
                partition(store),
                writer -> writer.checkpoint(datasets.stream().map(Dataset::id).toList()));
    }

    /** See {@link StoreWriterApi#indexEntries}. */
    public List<StoreWriterApi.IndexEntry> indexEntries(Store store, Dataset dataset, String after) {
        return writers.read(partition(store), writer -> writer.indexEntries(dataset.id(), after));
    }

    WriteResult repair(Store store, List<Long> datasets, EntityRepair.RepairKind kind, long cut, Spool changes) {
        return writers.write(partition(store), writer -> writer.repair(store.id(), datasets, kind, cut, changes));
    }

    WriteResult restore(Store store, List<Long> datasets, Spool changes, boolean hasProvenance) {
        return writers.write(
                partition(store),
                writer -> hasProvenance
                        ? writer.checkedRestore(store.id(), datasets, changes)
                        : writer.restore(store.id(), datasets, changes));
    }

    WriteResult write(Store store, WriteRequest request, Spool changes) {
        WriteResult result = writers.write(
                partition(store),
                writer -> request.needsCheckedWriter()
                        ? writer.checkedWrite(request, changes)
                        : writer.write(request, changes));
        conflicts.increment((double) result.conflicts());
        changed.increment((double) result.changed());
        unchanged.increment((double) result.unchanged());
        deleted.increment((double) result.deleted());
        return result;
    }

    private int partition(Store store) {
        return topics.storePartition(store.id());
    }
}
