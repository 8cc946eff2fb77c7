package dev.millrace.annotations.store;

import dev.millrace.annotations.model.AnnotationDocument;
import dev.millrace.ingest.core.EntityChange;
import dev.millrace.ingest.core.WriterNotes;
import dev.millrace.ingest.submit.WriteBatch;
import dev.millrace.ingest.submit.WriteService;
import dev.millrace.platform.catalogue.Dataset;
import dev.millrace.platform.views.PostingQuery;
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
public final class AnnotationWriter implements AutoCloseable {
    private final AnnotationDatasets datasets;
    private final WriteService writes;
    private final AnnotationReader reader;
    private final Supplier<AnnotationReader> unrestrictedReader;
    private final Limits limits;
    private final Clock clock;
    private @Nullable WriteBatch batch;

    /** {@code unrestrictedReader} opens a reader that sees every user's annotations, at a new barrier. */
    AnnotationWriter(
            AnnotationDatasets datasets,
            WriteService writes,
            AnnotationReader reader,
            Supplier<AnnotationReader> unrestrictedReader,
            Limits limits,
            Clock clock) {
        this.datasets = datasets;
        this.writes = writes;
        this.reader = reader;
        this.unrestrictedReader = unrestrictedReader;
        this.limits = limits;
        this.clock = clock;
    }

    /** Adds a container, or an annotation to its container. The name of a deleted one can be reused. */
    public StoredAnnotation create(String path, AnnotationDocument document) {
        Part part = reader.part(AnnotationIds.ANNOTATIONS, AnnotationIds.RESOURCE + path);
        if (part != null && !part.encoded().deleted()) {
            throw Problem.conflict("the name " + Problem.quote(path) + " is taken; choose another Slug");
        }
        long revision = part == null ? 1 : lastRevision(path) + 1;
        long version = part == null ? EntityChange.NEW : part.version();
        StoredAnnotation stored =
                StoredAnnotation.create(path, document, reader.principal().id(), revision, version, clock.instant());
        if (!stored.isContainer()) {
            batch().expect(dataset(), AnnotationIds.RESOURCE + stored.container(), EntityChange.LIVE);
            if (stored.owner() != null) {
                batch().putNote(lastAddedNoteKey(stored), WriterNotes.text(Json.object("position", stored.position())));
            }
        }
        return put(stored);
    }

    private long lastRevision(String path) {
        for (Iterator<Part> parts = reader.history(path); parts.hasNext(); ) {
            StoredAnnotation earlier = StoredAnnotation.read(parts.next());
            if (earlier != null) {
                return earlier.revision();
            }
        }
        return 0;
    }

    /** Stores a document as the next revision, unless it is unchanged. */
    public StoredAnnotation update(StoredAnnotation current, AnnotationDocument document) {
        StoredAnnotation next = current.revise(document, clock.instant());
        // An entity that another protocol wrote may lack members that a write from here would add.
        return next.revision() == current.revision() ? current : put(next);
    }

    StoredAnnotation put(StoredAnnotation stored) {
        put(AnnotationIds.ANNOTATIONS, stored.entity(limits), stored.version());
        return stored;
    }

    /** Deleting a container deletes its annotations. Only an administrator may do that if some belong to other users. */
    public void delete(StoredAnnotation stored) {
        if (!stored.isContainer()) {
            put(AnnotationIds.ANNOTATIONS, Entity.deletion(stored.id()), stored.version());
            return;
        }
        batch().expect(dataset(), stored.id(), stored.version())
                .clear(dataset(), stored.id())
                .removeNote(lastAddedNoteKey(stored));
        if (!reader.principal().admin()) {
            // The note is read before the contents. A later addition changes the note, which fails the commit.
            String key = lastAddedNoteKey(stored);
            batch().expectNote(key, writes.findNote(datasets.ensureStore(), key).orElse(null));
            AnnotationReader now = unrestrictedReader.get();
            String own = AnnotationIndexTerms.container(
                    stored.path(), AnnotationIndexTerms.owner(reader.principal().userId()));
            if (now.find(PostingQuery.anyOf(List.of(own)), 0, 0).total()
                    < now.contents(stored.path(), PageRange.first(0)).total()) {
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

    private String lastAddedNoteKey(StoredAnnotation stored) {
        Dataset dataset = dataset();
        return WriterNotes.key(dataset.store(), dataset.id(), "annotations/" + stored.container());
    }

    private Dataset dataset() {
        return datasets.ensureDataset(AnnotationIds.ANNOTATIONS);
    }

    private WriteBatch batch() {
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
