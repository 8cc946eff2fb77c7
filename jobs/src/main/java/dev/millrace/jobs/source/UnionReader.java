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
import java.util.ArrayList;
import java.util.Comparator;
import java.util.Iterator;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * Where several datasets of a union have an entity, it gives the live version that was written last. So the result does not
 * depend on the order of reading, and an entity is deleted only when no dataset has it.
 */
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
    public boolean replaysEverything() {
        return true;
    }

    @Override
    public PageEnd readPage(@Nullable String token, EntityConsumer entities, Runnable onReset) {
        List<Encoded> page = new ArrayList<>();
        PageEnd end = changes.readPage(
                token,
                (entity, origin) -> {
                    MemoryLease.hold(entity.size() + 2L * Footprint.OBJECT_BYTES);
                    page.add(entity);
                },
                onReset);
        if (!page.isEmpty()) {
            ReadScope scope = new ReadScope(
                    List.of(store),
                    datasets.stream()
                            .mapToLong(Long::longValue)
                            .sorted()
                            .distinct()
                            .toArray(),
                    watermarks.barrier());
            Iterator<List<Part>> current =
                    reads.partsInSteps(scope, page.stream().map(Encoded::id).toList());
            page.forEach(change -> entities.accept(resolve(change, current.next())));
        }
        return end;
    }

    private Encoded resolve(Encoded change, List<Part> parts) {
        return parts.size() < 2
                ? change
                : parts.stream()
                        .max(Comparator.comparing((Part part) -> !part.encoded().deleted())
                                .thenComparingLong(part -> part.encoded().recorded())
                                .thenComparingInt(part -> datasets.lastIndexOf(part.dataset())))
                        .orElseThrow()
                        .encoded();
    }
}
