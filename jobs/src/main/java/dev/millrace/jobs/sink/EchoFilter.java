package dev.millrace.jobs.sink;

import static java.util.Objects.requireNonNull;

import dev.millrace.platform.catalogue.Dataset;
import dev.millrace.platform.catalogue.Store;
import dev.millrace.platform.log.Watermarks;
import dev.millrace.platform.memory.Footprint;
import dev.millrace.platform.memory.MemoryScope;
import dev.millrace.platform.views.ReadScope;
import dev.millrace.query.read.ReadService;
import dev.millrace.schemas.stored.Part;
import dev.millrace.schemas.wire.Encoded;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashSet;
import java.util.Iterator;
import java.util.List;
import java.util.Set;

/**
 * Drops the echoes of a server whose versions have no origins. When it and this hub pull from each other, its copy of an
 * earlier local version would undo a later one.
 *
 * <p>A pulled entity is an echo if it equals an earlier local version, and someone other than this job wrote the current
 * version after the other hub recorded its copy. The other hub has yet to pull the current version, so both end with it.
 *
 * <p>A job keeps its filter between runs. When in doubt, the filter lets an entity pass.
 */
final class EchoFilter {
    private static final long UNKNOWN = Long.MAX_VALUE;
    private static final int MAX_VERSIONS_COMPARED = 100;
    private static final int MAX_TRACKED_BYTES = 8 << 20;

    private final ReadService reads;
    private final Watermarks watermarks;
    /** The ids that the job has written since {@link #baseline}. */
    private final Set<String> written = new HashSet<>();

    private long writtenBytes;
    /** Apart from those ids, the job has written no version that was recorded after this time. */
    private long baseline = UNKNOWN;

    EchoFilter(ReadService reads, Watermarks watermarks) {
        this.reads = reads;
        this.watermarks = watermarks;
    }

    /** Returns the entities to store. Echoes occur only while a job reads incrementally from a token. */
    List<Encoded> filter(Store store, Dataset dataset, List<Encoded> entities, boolean incremental) {
        if (!incremental || writtenBytes > MAX_TRACKED_BYTES) {
            clear();
        }
        if (baseline == UNKNOWN) {
            return entities;
        }
        ReadScope scope = scope(store, dataset);
        List<Encoded> kept = new ArrayList<>();
        Iterator<List<Part>> current =
                reads.partsInSteps(scope, entities.stream().map(Encoded::id).toList());
        MemoryScope history = new MemoryScope();
        for (Encoded entity : entities) {
            List<Part> parts = current.next();
            if (parts.isEmpty() || !history.replace(() -> isEchoOrUnchanged(scope, entity, parts.get(0)))) {
                writtenBytes += written.add(entity.id())
                        ? Footprint.OBJECT_BYTES + entity.id().length()
                        : 0;
                kept.add(entity);
            }
        }
        return kept;
    }

    private boolean isEchoOrUnchanged(ReadScope scope, Encoded pulled, Part current) {
        if (written.contains(pulled.id())) {
            return false;
        }
        byte[] digest = pulled.digest();
        if (Arrays.equals(digest, current.encoded().digest())) {
            // Storing it could only undo a concurrent write.
            return true;
        }
        if (pulled.recorded() == Encoded.NEVER
                || current.encoded().recorded() <= Math.max(baseline, pulled.recorded())) {
            return false;
        }
        Iterator<Part> earlier = reads.history(scope, pulled.id(), current.version());
        for (int i = 0; i < MAX_VERSIONS_COMPARED && earlier.hasNext(); i++) {
            if (Arrays.equals(digest, earlier.next().encoded().digest())) {
                return true;
            }
        }
        return false;
    }

    /** Call after all writes of a run are committed. The time comes from the writer, so no two local clocks are compared. */
    void updateBaseline(Store store, Dataset dataset) {
        if (baseline == UNKNOWN || !written.isEmpty()) {
            clear();
            baseline = requireNonNull(reads.counts(scope(store, dataset)).get(dataset.id()))
                    .lastRecorded();
        }
    }

    private void clear() {
        baseline = UNKNOWN;
        written.clear();
        writtenBytes = 0;
    }

    private ReadScope scope(Store store, Dataset dataset) {
        return ReadScope.of(store, dataset, watermarks.barrier());
    }
}
