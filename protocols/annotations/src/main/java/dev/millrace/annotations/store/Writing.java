package dev.millrace.annotations.store;

import dev.millrace.annotations.model.Document;
import dev.millrace.ingest.core.Change;
import dev.millrace.ingest.core.Notes;
import dev.millrace.ingest.write.Batch;
import dev.millrace.ingest.write.Writes;
import dev.millrace.platform.catalogue.Dataset;
import dev.millrace.platform.views.Lookup;
import dev.millrace.schemas.entity.Entity;
import dev.millrace.schemas.json.Json;
import dev.millrace.schemas.problem.Limits;
import dev.millrace.schemas.problem.Problem;
import dev.millrace.schemas.stored.Part;
import java.time.Clock;
import java.util.Iterator;
import java.util.List;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/** Collects one atomic write. The commit fails with a conflict if anything that it writes has changed since it was read. */
public final class Writing implements AutoCloseable {
    private final AnnotationDatasets datasets;
    private final Writes writes;
    private final Reading reading;
    private final Supplier<Reading> unrestrictedReader;
    private final Limits limits;
    private final Clock clock;
    private @Nullable Batch batch;

    /** {@code unrestrictedReader} opens a reader that sees every user's annotations, at a new barrier. */
    Writing(
            AnnotationDatasets datasets,
            Writes writes,
            Reading reading,
            Supplier<Reading> unrestrictedReader,
            Limits limits,
            Clock clock) {
        this.datasets = datasets;
        this.writes = writes;
        this.reading = reading;
        this.unrestrictedReader = unrestrictedReader;
        this.limits = limits;
        this.clock = clock;
    }

    /** Adds a container, or an annotation to its container. The name of a deleted one can be reused. */
    public Stored create(String path, Document document) {
        Part part = reading.part(Ids.ANNOTATIONS, Ids.RESOURCE + path);
        if (part != null && !part.encoded().deleted()) {
            throw Problem.conflict("the name " + Problem.quote(path) + " is taken; choose another Slug");
        }
        long revision = part == null ? 1 : lastRevision(path) + 1;
        long version = part == null ? Change.NEW : part.version();
        Stored stored = Stored.create(path, document, reading.viewer().id(), revision, version, clock.instant());
        if (!stored.isContainer()) {
            batch().expect(dataset(), Ids.RESOURCE + stored.container(), Change.LIVE);
            if (stored.owner() != null) {
                batch().note(lastAdded(stored), Notes.text(Json.object("position", stored.position())));
            }
        }
        return put(stored);
    }

    private long lastRevision(String path) {
        for (Iterator<Part> parts = reading.history(path); parts.hasNext(); ) {
            Stored earlier = Stored.read(parts.next());
            if (earlier != null) {
                return earlier.revision();
            }
        }
        return 0;
    }

    /** Stores a document as the next revision, unless it is unchanged. */
    public Stored update(Stored current, Document document) {
        return put(current.revise(document, clock.instant()));
    }

    Stored put(Stored stored) {
        put(Ids.ANNOTATIONS, stored.entity(limits), stored.version());
        return stored;
    }

    /** Deleting a container deletes its annotations. Only an administrator may do that if some belong to other users. */
    public void delete(Stored stored) {
        if (!stored.isContainer()) {
            put(Ids.ANNOTATIONS, Entity.deletion(stored.id()), stored.version());
            return;
        }
        batch().expect(dataset(), stored.id(), stored.version())
                .clear(dataset(), stored.id())
                .removeNote(lastAdded(stored));
        if (!reading.viewer().admin()) {
            // The note is read before the contents. An annotation added after that changes the note, which fails the
            // commit.
            String key = lastAdded(stored);
            batch().expectNote(key, writes.findNote(datasets.ensureStore(), key).orElse(null));
            Reading now = unrestrictedReader.get();
            String own = IndexTerms.container(
                    stored.path(), IndexTerms.owner(reading.viewer().userId()));
            if (now.find(Lookup.anyOf(List.of(own)), 0, 0).total()
                    < now.contents(stored.path(), 0, 0).total()) {
                throw new Problem(
                        Problem.Kind.FORBIDDEN,
                        "the container " + Problem.quote(stored.path())
                                + " holds annotations of others; an administrator may delete it");
            }
        }
    }

    void put(String dataset, Entity entity, long expected) {
        batch().put(datasets.ensureDataset(dataset), entity, expected);
    }

    private String lastAdded(Stored stored) {
        Dataset dataset = dataset();
        return Notes.key(dataset.store(), dataset.id(), "annotations/" + stored.container());
    }

    private Dataset dataset() {
        return datasets.ensureDataset(Ids.ANNOTATIONS);
    }

    private Batch batch() {
        if (batch == null) {
            batch = writes.batch(datasets.ensureStore());
        }
        return batch;
    }

    void commit() {
        if (batch != null) {
            batch.commit();
        }
    }

    @Override
    public void close() {
        if (batch != null) {
            batch.close();
        }
    }
}
