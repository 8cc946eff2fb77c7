package dev.millrace.annotations.store;

import dev.millrace.annotations.model.Document;
import dev.millrace.ingest.core.Change;
import dev.millrace.ingest.core.Notes;
import dev.millrace.ingest.write.Batch;
import dev.millrace.platform.catalogue.Dataset;
import dev.millrace.platform.views.Lookup;
import dev.millrace.schemas.entity.Entity;
import dev.millrace.schemas.json.Json;
import dev.millrace.schemas.problem.Problem;
import dev.millrace.schemas.stored.Part;
import dev.millrace.web.access.Caller;
import java.util.Iterator;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** Collects one atomic write. The commit fails with a conflict if anything that it writes has changed since it was read. */
public final class Writing implements AutoCloseable {
    private final Storage storage;
    private final Reading reading;
    private @Nullable Batch batch;

    Writing(Storage storage, Reading reading) {
        this.storage = storage;
        this.reading = reading;
    }

    /** Adds a container, or an annotation to its container. The name of a deleted one can be reused. */
    public Stored create(String path, Document document) {
        Part part = reading.part(Ids.ANNOTATIONS, Ids.RESOURCE + path);
        if (part != null && !part.encoded().deleted()) {
            throw Problem.conflict("the name " + Problem.quote(path) + " is taken; choose another Slug");
        }
        Stored stored = part == null
                ? Stored.create(path, document, reading.viewer().id(), 1, Change.NEW)
                : Stored.create(path, document, reading.viewer().id(), lastRevision(path) + 1, part.version());
        if (!stored.isContainer()) {
            batch().expect(dataset(), Ids.RESOURCE + stored.container(), Change.LIVE);
            if (!stored.owner().isEmpty()) {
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

    public Stored put(Stored stored) {
        put(Ids.ANNOTATIONS, stored.entity(storage.platform.settings().limits()), stored.version());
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
                .note(lastAdded(stored), "");
        if (!reading.viewer().admin()) {
            // The note is read before the contents. An annotation added after that changes the note, which fails the
            // commit.
            batch().expectNote(lastAdded(stored), storage.writes.note(storage.store(), lastAdded(stored)));
            Reading now = new Reading(
                    storage, Caller.ANYONE, storage.platform.watermarks().now());
            String own = IndexTerms.container(
                    stored.path(), IndexTerms.owner(reading.viewer().id()));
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
        batch().put(storage.dataset(dataset), entity, expected);
    }

    private String lastAdded(Stored stored) {
        Dataset dataset = dataset();
        return Notes.key(dataset.store(), dataset.id(), "annotations/" + stored.container());
    }

    private Dataset dataset() {
        return storage.dataset(Ids.ANNOTATIONS);
    }

    private Batch batch() {
        if (batch == null) {
            batch = storage.writes.batch(storage.store());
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
