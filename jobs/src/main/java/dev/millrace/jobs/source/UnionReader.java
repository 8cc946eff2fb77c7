package dev.millrace.jobs.source;

import dev.millrace.jobs.stage.EntityConsumer;
import dev.millrace.platform.catalogue.Store;
import dev.millrace.platform.log.Watermarks;
import dev.millrace.platform.memory.Footprint;
import dev.millrace.platform.memory.MemoryLease;
import dev.millrace.platform.views.ReadScope;
import dev.millrace.query.read.ReadService;
import dev.millrace.schemas.stored.Part;
import dev.millrace.schemas.wire.Encoded;
import java.util.Comparator;
import java.util.Iterator;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** Passes on a deletion only if no dataset of the union has the entity. Otherwise it gives that of the last one listed. */
final class UnionReader implements SourceReader {
    private final SourceReader changes;
    private final ReadService reads;
    private final Watermarks watermarks;
    private final Store store;
    private final List<Long> datasets;

    UnionReader(SourceReader changes, ReadService reads, Watermarks watermarks, Store store, List<Long> datasets) {
        this.changes = changes;
        this.reads = reads;
        this.watermarks = watermarks;
        this.store = store;
        this.datasets = datasets;
    }

    @Override
    public String identity() {
        return changes.identity();
    }

    @Override
    public PageEnd readPage(@Nullable String token, EntityConsumer entities, Runnable onReset) {
        // Each deletion is replaced by what is current, so they can all come last.

        Map<String, Encoded> deletions = new LinkedHashMap<>();
        PageEnd end = changes.readPage(
                token,
                (entity, origin) -> {
                    if (entity.deleted()) {
                        MemoryLease.hold(entity.size() + 2L * Footprint.OBJECT_BYTES);
                        deletions.put(entity.id(), entity);
                    } else {
                        entities.accept(entity);
                    }
                },
                onReset);
        if (!deletions.isEmpty()) {
            ReadScope scope = new ReadScope(
                    List.of(store),
                    datasets.stream()
                            .mapToLong(Long::longValue)
                            .sorted()
                            .distinct()
                            .toArray(),
                    watermarks.barrier());
            Iterator<List<Part>> current = reads.partsInSteps(scope, List.copyOf(deletions.keySet()));
            deletions
                    .values()
                    .forEach(deletion -> entities.accept(current.next().stream()
                            .filter(part -> !part.encoded().deleted())
                            .max(Comparator.comparingInt(part -> datasets.lastIndexOf(part.dataset())))
                            .map(Part::encoded)
                            .orElse(deletion)));
        }
        return end;
    }
}
