package dev.millrace.ingest.write;

import static java.util.Objects.requireNonNullElse;

import dev.millrace.ingest.core.Change;
import dev.millrace.ingest.core.Key;
import dev.millrace.ingest.core.Repair;
import dev.millrace.ingest.core.Request;
import dev.millrace.ingest.core.Tally;
import dev.millrace.platform.Platform;
import dev.millrace.platform.catalogue.Dataset;
import dev.millrace.platform.catalogue.Namespaces;
import dev.millrace.platform.catalogue.Store;
import dev.millrace.platform.runtime.Spool;
import dev.millrace.schemas.entity.Entity;
import dev.millrace.schemas.problem.Limits;
import dev.millrace.schemas.wire.Encoded;
import dev.millrace.schemas.wire.Prefixes;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/** One atomic request while it is being put together, in bounded memory, on the caller's thread. */
public final class Batch implements AutoCloseable {
    /** A dataset of the request, and the namespaces that the request brings to it. */
    private static final class Target {
        final Dataset dataset;
        final Prefixes known;
        final Set<String> fresh = new LinkedHashSet<>();

        Target(Dataset dataset, Prefixes known) {
            this.dataset = dataset;
            this.known = known;
        }

        boolean hasRoom() {
            return known.prefixByNamespace().size() + fresh.size() < Namespaces.MOST_PER_DATASET;
        }
    }

    private final Platform platform;
    private final Writes writes;
    private final Store store;
    private final Spool spool;
    private final ChangeCodec changes;
    private final Map<Long, Target> targets = new LinkedHashMap<>();
    private final List<Request.Clear> clears = new ArrayList<>();
    private final Map<String, String> expectedNotes = new LinkedHashMap<>();
    private final Map<String, String> notes = new LinkedHashMap<>();
    private boolean conditional;
    private boolean restoring;
    private Repair.@Nullable Kind repair;
    private long repairCut;
    private Request.@Nullable SyncStep sync;
    private @Nullable String transaction;

    Batch(Platform platform, Writes writes, Store store) {
        this.platform = platform;
        this.writes = writes;
        this.store = store;
        this.spool = platform.spools().create();
        this.changes = new ChangeCodec(spool);
    }

    public Batch put(Dataset dataset, Entity entity) {
        return put(dataset, entity, Change.ANY);
    }

    /** Stores the entity if it has the expected version. If not, the whole request is refused with a conflict. */
    public Batch put(Dataset dataset, Entity entity, long expected) {
        return put(dataset, entity.id(), Change.Content.of(entity), expected);
    }

    /** Stores an entity that is in its stored form already. Its time is set anew. */
    public Batch put(Dataset dataset, Encoded entity) {
        return put(dataset, entity.id(), Change.Content.of(entity), Change.ANY);
    }

    /** Stores a version from a backup, with its own number and time. A batch that has one may have nothing else. */
    public Batch restore(Dataset dataset, long version, Encoded entity) {
        restoring = true;
        return put(dataset, entity.id(), Change.Content.of(entity), version);
    }

    /**
     * Writes an entity to the places that differ from its dataset's topic; see {@link Repair}. A batch that has one may have
     * only others of the same kind and cut. The entity is stored already, so today's limits do not apply.
     */
    public Batch repair(Dataset dataset, Repair.Kind kind, long cut, long version, Encoded entity) {
        repair = kind;
        repairCut = cut;
        return add(new Change(new Key(target(dataset).dataset.id(), entity.id()), version, Change.Content.of(entity)));
    }

    /** Adds to a repair that it removes a sameAs link to this subject, so that the merged feed sends the subject again. */
    public Batch repairUnlinked(Dataset dataset, String subject) {
        return expect(dataset, subject, Change.ANY);
    }

    private Batch put(Dataset dataset, String id, Change.Content content, long expected) {
        Limits limits = platform.settings().limits();
        if (content.encoded().size() > limits.entityBytes()) {
            throw limits.entityTooLarge();
        }
        Target target = target(dataset);
        if (target.hasRoom()) {
            target.known.forEachMissing(content.encoded(), namespace -> {
                if (target.hasRoom()) {
                    target.fresh.add(namespace);
                }
            });
        }
        return add(new Change(new Key(dataset.id(), id), expected, content));
    }

    /** Makes the request depend on an entity that it does not change. */
    public Batch expect(Dataset dataset, String id, long expected) {
        return add(new Change(new Key(target(dataset).dataset.id(), id), expected, null));
    }

    /** Deletes every entity whose id starts with the prefix, before the request's own entities are stored. */
    public Batch clear(Dataset dataset, String prefix) {
        clears.add(new Request.Clear(target(dataset).dataset.id(), prefix));
        return this;
    }

    public Batch fullSync(Dataset dataset, String id, boolean start, boolean end) {
        sync = new Request.SyncStep(target(dataset).dataset.id(), id, start, end);
        return this;
    }

    /** Has the outcome remembered under this id. If it is remembered already, that is repeated and nothing is written. */
    public Batch transaction(String id) {
        transaction = id;
        return this;
    }

    /** Makes the request depend on a dataset's existence, as one with a note about the dataset should. */
    public Batch about(Dataset dataset) {
        target(dataset);
        return this;
    }

    /** Writes a note with the request; the empty string removes it. See {@link dev.millrace.ingest.core.Notes#key}. */
    public Batch note(String key, String value) {
        notes.put(key, value);
        return this;
    }

    public Batch removeNote(String key) {
        notes.put(key, Request.NO_NOTE);
        return this;
    }

    /** Rejects the request with a conflict unless the note has this value. Null means that it must not exist. */
    public Batch expectNote(String key, @Nullable String value) {
        expectedNotes.put(key, requireNonNullElse(value, Request.NO_NOTE));
        return this;
    }

    /** Returns once the request is durable. Prefixes are registered first, so that no reader finds a name without one. */
    public Tally commit() {
        changes.flush();
        for (Target target : targets.values()) {
            if (!target.fresh.isEmpty()) {
                platform.catalogue().namespaces().register(target.dataset, target.fresh);
            }
        }
        if (repair != null) {
            return writes.repair(store, List.copyOf(targets.keySet()), repair, repairCut, spool);
        } else if (restoring) {
            return writes.restore(store, List.copyOf(targets.keySet()), spool);
        }
        Request request = new Request(
                store.id(),
                List.copyOf(targets.keySet()),
                conditional,
                clears,
                sync,
                transaction,
                expectedNotes,
                notes);
        return writes.write(store, request, spool);
    }

    private Batch add(Change change) {
        conditional |= change.expected() != Change.ANY;
        changes.add(change);
        return this;
    }

    private Target target(Dataset dataset) {
        if (dataset.store() != store.id()) {
            throw new IllegalArgumentException("a request writes to one store");
        }
        return targets.computeIfAbsent(
                dataset.id(),
                id -> new Target(dataset, platform.catalogue().namespaces().of(id)));
    }

    @Override
    public void close() {
        spool.close();
    }
}
