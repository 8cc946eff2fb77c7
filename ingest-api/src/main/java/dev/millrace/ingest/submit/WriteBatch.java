package dev.millrace.ingest.submit;

import static java.util.Objects.requireNonNullElse;

import dev.millrace.ingest.core.EntityChange;
import dev.millrace.ingest.core.EntityKey;
import dev.millrace.ingest.core.EntityRepair;
import dev.millrace.ingest.core.Origin;
import dev.millrace.ingest.core.Provenance;
import dev.millrace.ingest.core.WriteRequest;
import dev.millrace.ingest.core.WriteResult;
import dev.millrace.platform.catalogue.Dataset;
import dev.millrace.platform.catalogue.NamespaceRegistry;
import dev.millrace.platform.catalogue.Store;
import dev.millrace.platform.memory.Footprint;
import dev.millrace.platform.memory.MemoryLease;
import dev.millrace.platform.runtime.Spool;
import dev.millrace.schemas.entity.Entity;
import dev.millrace.schemas.problem.Limits;
import dev.millrace.schemas.wire.Encoded;
import dev.millrace.schemas.wire.LossyMembers;
import dev.millrace.schemas.wire.Prefixes;
import dev.millrace.schemas.wire.Rendering;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/** Builds one atomic write request on the caller's thread. Large requests spool to disk, so memory is bounded. */
public final class WriteBatch implements AutoCloseable {
    /** A dataset that the request writes to, and the namespaces that are new to it. */
    private static final class TargetDataset {
        final Dataset dataset;
        final Prefixes knownPrefixes;
        final Set<String> newNamespaces = new LinkedHashSet<>();

        TargetDataset(Dataset dataset, Prefixes knownPrefixes) {
            this.dataset = dataset;
            this.knownPrefixes = knownPrefixes;
        }

        boolean canAddNamespace() {
            return knownPrefixes.prefixByNamespace().size() + newNamespaces.size() < NamespaceRegistry.MAX_PER_DATASET;
        }
    }

    private final NamespaceRegistry namespaces;
    private final Limits limits;
    private final WriteService writes;
    private final Store store;
    private final Spool spool;
    private final ChangeCodec changes;
    private final Map<Long, TargetDataset> targets = new LinkedHashMap<>();
    private final List<WriteRequest.PrefixClear> clears = new ArrayList<>();
    private final Map<String, String> expectedNotes = new LinkedHashMap<>();
    private final Map<String, String> notes = new LinkedHashMap<>();
    private boolean conditional;
    private boolean restoring;
    private boolean hasProvenance;
    private EntityRepair.@Nullable RepairKind repair;
    private long repairCut;
    private WriteRequest.@Nullable FullSyncStep sync;
    private @Nullable String transaction;
    private WriteRequest.@Nullable JobWrite job;
    private Rendering.@Nullable Format readAs;
    private @Nullable Double maxDeleted;

    WriteBatch(WriteService writes, NamespaceRegistry namespaces, Limits limits, Store store, Spool spool) {
        this.namespaces = namespaces;
        this.limits = limits;
        this.writes = writes;
        this.store = store;
        this.spool = spool;
        this.changes = new ChangeCodec(spool);
    }

    public WriteBatch put(Dataset dataset, Entity entity) {
        return put(dataset, entity, EntityChange.ANY);
    }

    /** Stores the entity if it has the expected version. Otherwise the whole request is rejected with a conflict. */
    public WriteBatch put(Dataset dataset, Entity entity, long expected) {
        return put(dataset, entity.id(), EntityChange.EncodedContent.of(entity), expected, null);
    }

    /** Stores an entity that is already encoded. It gets a new timestamp. */
    public WriteBatch put(Dataset dataset, Encoded entity) {
        return copy(dataset, entity, null);
    }

    /** Stores a job's copy, unless the dataset has a later version. Its origin calls this dataset {@link Origin#HERE}. */
    public WriteBatch copy(Dataset dataset, Encoded entity, @Nullable Origin origin) {
        return put(dataset, entity.id(), content(entity), EntityChange.ANY, new Provenance(origin, null, null).bytes());
    }

    private static EntityChange.EncodedContent content(Encoded entity) {
        return EntityChange.EncodedContent.of(StoredContent.charged(entity));
    }

    public WriteBatch byJob(WriteRequest.JobWrite writer) {
        job = writer;
        return this;
    }

    /** Says in which format the client may have read the entities, so that sending one back loses nothing; see {@link LossyMembers}. */
    public WriteBatch readAs(Rendering.@Nullable Format format) {
        readAs = format;
        return this;
    }

    /** The percentage of the dataset that the end of a full sync may delete. The dataset's own limit applies too. */
    public WriteBatch maxDeleted(@Nullable Double percent) {
        maxDeleted = percent == null || (maxDeleted != null && maxDeleted < percent) ? maxDeleted : percent;
        return this;
    }

    /** Stores a version from a backup, with its own number and timestamp. The batch must hold only such versions. */
    public WriteBatch restore(Dataset dataset, long version, Encoded entity, byte @Nullable [] provenance) {
        restoring = true;
        hasProvenance |= provenance != null;
        // The writer finds the lossy members itself. One of release 1.0 could not restore a version that came with
        // them.
        EntityChange.EncodedContent content = new EntityChange.EncodedContent(
                entity, entity.digest(), EntityChange.EncodedContent.linksOf(StoredContent.charged(entity)), null);
        return put(dataset, entity.id(), content, version, provenance);
    }

    /**
     * Rewrites the derived copies of an entity; see {@link EntityRepair}. The batch must hold only repairs of the same kind
     * and cut. The entity is already stored, so the current size limit does not apply.
     */
    public WriteBatch repair(
            Dataset dataset,
            EntityRepair.RepairKind kind,
            long cut,
            long version,
            Encoded entity,
            byte @Nullable [] provenance) {
        repair = kind;
        repairCut = cut;
        return add(new EntityChange(
                new EntityKey(target(dataset).dataset.id(), entity.id()), version, content(entity), provenance));
    }

    /** Records that the repair removes a sameAs link to this subject, so that the merged feed resends it. */
    public WriteBatch repairUnlinked(Dataset dataset, String subject) {
        return expect(dataset, subject, EntityChange.ANY);
    }

    private WriteBatch put(
            Dataset dataset,
            String id,
            EntityChange.EncodedContent content,
            long expected,
            byte @Nullable [] provenance) {

        if (content.encoded().size() > limits.entityBytes()) {
            throw limits.entityTooLarge();
        }
        TargetDataset target = target(dataset);
        if (target.canAddNamespace()) {
            target.knownPrefixes.forEachMissing(content.encoded(), namespace -> {
                if (target.canAddNamespace()
                        && namespace.length() <= NamespaceRegistry.MAX_NAMESPACE_CHARS
                        && target.newNamespaces.add(namespace)) {
                    MemoryLease.hold(Footprint.ofText(namespace));
                }
            });
        }
        return add(new EntityChange(new EntityKey(dataset.id(), id), expected, content, provenance));
    }

    /** Makes the request conditional on the version of an entity that it does not change. */
    public WriteBatch expect(Dataset dataset, String id, long expected) {
        return add(new EntityChange(new EntityKey(target(dataset).dataset.id(), id), expected, null));
    }

    /** Deletes every entity whose id starts with the prefix, before the request's own entities are stored. */
    public WriteBatch clear(Dataset dataset, String prefix) {
        clears.add(new WriteRequest.PrefixClear(target(dataset).dataset.id(), prefix));
        return this;
    }

    public WriteBatch fullSync(Dataset dataset, String id, boolean start, boolean end) {
        sync = new WriteRequest.FullSyncStep(target(dataset).dataset.id(), id, start, end, null);
        return maxDeleted(dataset.options().maxDeleted());
    }

    /** Saves the outcome under this id. If one is already saved, it is returned and nothing is written. */
    public WriteBatch transaction(String id) {
        transaction = id;
        return this;
    }

    /** Makes the request conditional on the dataset's existence. Use it when writing a note that belongs to it. */
    public WriteBatch requireDataset(Dataset dataset) {
        target(dataset);
        return this;
    }

    /** Writes a note in the same transaction. See {@link dev.millrace.ingest.core.WriterNotes#key}. */
    public WriteBatch putNote(String key, String value) {
        notes.put(key, value);
        return this;
    }

    public WriteBatch removeNote(String key) {
        notes.put(key, WriteRequest.NO_NOTE);
        return this;
    }

    /** Rejects the request with a conflict unless the note has this value. Null means that it must not exist. */
    public WriteBatch expectNote(String key, @Nullable String value) {
        expectedNotes.put(key, requireNonNullElse(value, WriteRequest.NO_NOTE));
        return this;
    }

    /** Returns once the request is durable. Prefixes are registered first, so that no reader finds a name without one. */
    public WriteResult commit() {
        changes.flush();
        for (TargetDataset target : targets.values()) {
            if (!target.newNamespaces.isEmpty()) {
                namespaces.register(target.dataset, target.newNamespaces);
            }
        }
        if (repair != null) {
            return writes.repair(store, List.copyOf(targets.keySet()), repair, repairCut, spool);
        } else if (restoring) {
            return writes.restore(store, List.copyOf(targets.keySet()), spool, hasProvenance);
        }
        WriteRequest request = new WriteRequest(
                store.id(),
                List.copyOf(targets.keySet()),
                conditional,
                clears,
                sync == null
                        ? null
                        : new WriteRequest.FullSyncStep(
                                sync.dataset(), sync.id(), sync.start(), sync.end(), maxDeleted),
                transaction,
                expectedNotes,
                notes,
                job,
                readAs == null ? null : readAs.name());
        return writes.write(store, request, spool);
    }

    private WriteBatch add(EntityChange change) {
        conditional |= change.expected() != EntityChange.ANY;
        changes.add(change);
        return this;
    }

    private TargetDataset target(Dataset dataset) {
        if (dataset.store() != store.id()) {
            throw new IllegalArgumentException("a request writes to one store");
        }
        return targets.computeIfAbsent(dataset.id(), id -> new TargetDataset(dataset, namespaces.of(id)));
    }

    @Override
    public void close() {
        spool.close();
    }
}
