package dev.millrace.ingest.core;

import static java.util.Objects.requireNonNull;

import dev.millrace.schemas.entity.Entity;
import dev.millrace.schemas.wire.LossyMembers;
import dev.millrace.schemas.wire.Rendering;
import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** Stores one step of a request's changes, in order. It skips those whose content is already current. */
final class ChangeApplier {
    private final TransactionState transaction;
    private final long store;
    private final long recorded;
    private final WriteRequest.@Nullable JobWrite job;
    private final Rendering.@Nullable Format format;
    private final OriginNotes origins;
    private final Map<Long, FullSync.SyncProgress> progress = new HashMap<>(2);
    private long changed;
    private long unchanged;
    private long deleted;
    private long conflicts;
    private long outdated;

    /** @param format the one in which the client may have read the entities; see {@link LossyMembers} */
    ChangeApplier(
            TransactionState transaction,
            long store,
            long recorded,
            WriteRequest.@Nullable JobWrite job,
            Rendering.@Nullable Format format) {
        this.transaction = transaction;
        this.store = store;
        this.recorded = recorded;
        this.job = job;
        this.format = format;
        this.origins = new OriginNotes(transaction, store);
    }

    /** The caller checks conditions. */
    WriteResult apply(List<EntityChange> changes) {
        transaction.forEachWithState(changes, (change, current) -> {
            EntityChange.EncodedContent content = change.content();
            if (content == null) {
                return;
            }
            Origin origin = Provenance.read(change.provenance()).origin();
            if (origin != null && job != null) {
                copy(job, change.key(), current, content, origin);
            } else {
                put(change.key(), current, current == null ? content : withStoredForms(content, current), false);
            }
        });
        return finish();
    }

    /** Deletes the live entities among these. Where a job copies origins, the deletions are retractions. */
    long delete(long dataset, List<Map.Entry<String, EntityState>> found) {
        for (var entry : found) {
            if (!entry.getValue().deleted()) {
                put(
                        new EntityKey(dataset, entry.getKey()),
                        entry.getValue(),
                        EntityChange.EncodedContent.of(Entity.deletion(entry.getKey())),
                        job != null && job.source() != null);
            }
        }
        return finish().deleted();
    }

    private WriteResult finish() {
        progress.forEach(
                (dataset, step) -> FullSync.record(transaction, store, dataset, job == null ? null : job.job(), step));
        transaction.spillIfLarge();
        return new WriteResult(
                changed + deleted + unchanged,
                changed,
                unchanged,
                deleted,
                conflicts + outdated == 0 ? null : new WriteResult.CopyCounts(conflicts, outdated));
    }

    private EntityChange.EncodedContent withStoredForms(EntityChange.EncodedContent content, EntityState current) {
        byte[] lossy = format == null
                        || Arrays.equals(content.digest(), current.digest())
                        || (format == Rendering.Format.UDA && content.encoded().exact() != null)
                ? null
                : current.lossy().get();
        return lossy == null
                ? content
                : EntityChange.EncodedContent.of(
                        LossyMembers.restore(transaction.decode(content.encoded()), lossy, requireNonNull(format)));
    }

    private void put(
            EntityKey key, @Nullable EntityState current, EntityChange.EncodedContent content, boolean retracts) {
        if (current != null && Arrays.equals(current.digest(), content.digest())) {
            keep(key);
            return;
        }
        Provenance noted = current == null ? null : origins.find(key, current);
        Origin origin = null;
        if (current != null) {
            Provenance held = noted != null ? noted : Provenance.read(current.provenance());
            Origin before = held.originOf(current.recorded(), current.version());
            origin = retracts
                    ? before.revised(true)
                    : held.origin() == null ? null : before.next(recorded, current.version() + 1);
        }
        write(
                key,
                current,
                noted != null,
                content,
                origin == null && job == null
                        ? Provenance.NONE
                        : new Provenance(origin, job == null ? null : job.job(), null));
    }

    private void copy(
            WriteRequest.JobWrite by,
            EntityKey key,
            @Nullable EntityState current,
            EntityChange.EncodedContent content,
            Origin origin) {
        if (current == null) {
            write(key, null, false, content, new Provenance(origin, by.job(), by.source()));
            return;
        }
        Provenance noted = origins.find(key, current);
        Provenance held = noted != null ? noted : Provenance.read(current.provenance());
        CopyRule.CopyDecision decision = CopyRule.decide(
                by,
                new CopyRule.Candidate(
                        origin, content.digest(), content.encoded().deleted()),
                new CopyRule.Candidate(
                        held.originOf(current.recorded(), current.version()), current.digest(), current.deleted()),
                held,
                noted != null);
        conflicts += decision.conflict() ? 1 : 0;
        if (decision.action() == CopyRule.CopyAction.STORE) {
            write(key, current, noted != null, content, decision.provenance());
            return;
        }
        if (decision.action() != CopyRule.CopyAction.IGNORE) {
            origins.put(key, current, decision.provenance(), decision.action() == CopyRule.CopyAction.RESTATE);
        }
        outdated += Arrays.equals(current.digest(), content.digest()) ? 0 : 1;
        keep(key);
    }

    private void keep(EntityKey key) {
        unchanged++;
        progressIn(key).unchanged.add(key.id());
    }

    private void write(
            EntityKey key,
            @Nullable EntityState current,
            boolean noted,
            EntityChange.EncodedContent content,
            Provenance provenance) {
        if (noted) {
            origins.remove(key);
        }
        transaction.write(
                store,
                key,
                current,
                content,
                provenance.bytes(),
                current == null ? 1 : current.version() + 1,
                recorded);
        int live = content.encoded().deleted() ? 0 : 1;
        changed += live;
        deleted += 1 - live;
        FullSync.SyncProgress step = progressIn(key);
        boolean wasLive = current != null && !current.deleted();
        step.growth += live - (wasLive ? 1 : 0);
        if (job != null && job.job().equals(provenance.job())) {
            step.ownGrowth += live - (wasLive && requireNonNull(current).writtenBy(job.job()) ? 1 : 0);
        }
    }

    private FullSync.SyncProgress progressIn(EntityKey key) {
        return progress.computeIfAbsent(key.dataset(), unused -> new FullSync.SyncProgress());
    }
}
