package dev.millrace.jobs.transfer;

import static java.util.Objects.requireNonNull;

import dev.millrace.platform.catalogue.Dataset;
import dev.millrace.platform.catalogue.Store;
import dev.millrace.platform.views.Scope;
import dev.millrace.query.read.Reads;
import dev.millrace.schemas.stored.Part;
import dev.millrace.schemas.wire.Encoded;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashSet;
import java.util.Iterator;
import java.util.List;
import java.util.Set;

/**
 * Keeps a hub that copies from this one from undoing a later write with its copy of an earlier one. A pulled entity is
 * such an echo if it equals an earlier local version, and the present one was written after the other hub recorded it,
 * by someone other than this job. The other hub has that version still to come, so both end with it.
 *
 * <p>One job keeps this between its runs. Whatever it does not know counts as no echo.
 */
public final class Echoes {
    private static final long UNKNOWN = Long.MAX_VALUE;
    private static final int VERSIONS_COMPARED = 100;
    private static final int MOST_IDS_HELD = 100_000;

    private final Means means;
    /** The ids that the job has written since {@link #settled}. */
    private final Set<String> written = new HashSet<>();
    /** Apart from those, no version that is later than this is the job's own. */
    private long settled = UNKNOWN;

    public Echoes(Means means) {
        this.means = means;
    }

    /** Gives the entities that are to be stored. Only a job that is following a feed can get echoes. */
    List<Encoded> sift(Store store, Dataset dataset, List<Encoded> entities, boolean following) {
        if (!following || written.size() > MOST_IDS_HELD) {
            forget();
        }
        if (settled == UNKNOWN) {
            return entities;
        }
        Scope scope = scope(store, dataset);
        List<Encoded> kept = new ArrayList<>();
        for (int from = 0; from < entities.size(); from += Reads.STEP) {
            List<Encoded> some = entities.subList(from, Math.min(entities.size(), from + Reads.STEP));
            Iterator<List<Part>> current = means.reads()
                    .parts(scope, some.stream().map(Encoded::id).toList())
                    .iterator();
            for (Encoded entity : some) {
                List<Part> parts = current.next();
                if (parts.isEmpty() || !needless(scope, entity, parts.get(0))) {
                    written.add(entity.id());
                    kept.add(entity);
                }
            }
        }
        return kept;
    }

    private boolean needless(Scope scope, Encoded pulled, Part current) {
        if (written.contains(pulled.id())) {
            return false;
        }
        byte[] digest = pulled.digest();
        if (Arrays.equals(digest, current.encoded().digest())) {
            // Storing it could only undo a write that comes in meanwhile.
            return true;
        }
        if (pulled.recorded() == Encoded.NEVER
                || current.encoded().recorded() <= Math.max(settled, pulled.recorded())) {
            return false;
        }
        Iterator<Part> earlier = means.reads().history(scope, pulled.id(), current.version());
        for (int i = 0; i < VERSIONS_COMPARED && earlier.hasNext(); i++) {
            if (Arrays.equals(digest, earlier.next().encoded().digest())) {
                return true;
            }
        }
        return false;
    }

    /** After a run whose writes are all committed. The time is the writer's own, so no two local clocks are compared. */
    void settle(Store store, Dataset dataset) {
        if (settled == UNKNOWN || !written.isEmpty()) {
            forget();
            settled = requireNonNull(means.reads().counts(scope(store, dataset)).get(dataset.id()))
                    .lastRecorded();
        }
    }

    /** When a run has failed, or the job has changed. */
    public void forget() {
        settled = UNKNOWN;
        written.clear();
    }

    private Scope scope(Store store, Dataset dataset) {
        return Scope.of(store, dataset, means.platform().watermarks().now());
    }
}
