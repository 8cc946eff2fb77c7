package dev.millrace.ingest.core;

import static java.util.Objects.requireNonNull;

import dev.millrace.schemas.problem.Problem;
import java.math.BigDecimal;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.concurrent.atomic.LongAdder;
import org.jspecify.annotations.Nullable;

/**
 * One request's step in a full sync, which at its end deletes every entity that it was not sent. Each dataset has one
 * note with the state of its running or last sync, and the ids of the syncs that were replaced.
 *
 * <p>An entity counts as seen if the log shows that it was written after the sync started, or if a "seen" note lists
 * it. Those notes list the entities that were sent but unchanged. They are committed with their request, so a restart
 * cannot lose them.
 *
 * <p>A job's own sync, which deletes only what that job wrote, has notes of its own. So it runs beside any other.
 */
public final class FullSync {
    private static final int MAX_REPLACED_IDS = 32;
    private static final long HASH_MASK = (1L << 48) - 1;

    /** What one step of a request has done in one dataset. */
    static final class SyncProgress {
        final List<String> unchanged = new ArrayList<>();

        /** The change in the number of live entities, and in that of those which the request's job wrote. */
        long growth;

        long ownGrowth;
    }

    private final TransactionState transaction;
    private final long store;
    private final WriteRequest.FullSyncStep step;
    private final WriteRequest.@Nullable JobWrite job;
    private final @Nullable String owner;
    private final FullSyncNotes notes;
    private final FullSyncNotes.SyncState before;
    private final long recorded;
    private long hash;

    private FullSync(TransactionState transaction, WriteRequest request, long recorded) {
        this.transaction = transaction;
        this.store = request.store();
        this.step = requireNonNull(request.sync());
        this.job = request.job();
        this.owner = job != null && job.ownSync() ? job.job() : null;
        this.recorded = recorded;
        this.notes = new FullSyncNotes(transaction, store, step.dataset(), owner);
        this.before = notes.read();
    }

    /** When the dataset's last sync started, or 0. The writer's clock must be later than this. */
    public static long lastStart(WriterIndex index, long store, long dataset) {
        return FullSyncNotes.lastStart(index, store, dataset);
    }

    /** Rejects a step that belongs to no running sync. Writes nothing. */
    static FullSync admit(TransactionState transaction, WriteRequest request, long recorded) {
        FullSync sync = new FullSync(transaction, request, recorded);
        WriteRequest.FullSyncStep step = sync.step;
        String name = "the full sync " + Problem.quote(step.id());
        if (!step.start() && step.id().equals(sync.before.id()) && sync.before.refused()) {
            throw refusal(name + " was refused, as it would delete too much");
        } else if (step.start() || sync.continues() || sync.isRepeatedEnd()) {
            return sync;
        }
        throw sync.before.replaced().contains(step.id())
                ? Problem.conflict(name + " was replaced by a later one; nothing was stored")
                : new Problem(
                        Problem.Kind.GONE, name + " is not running, so nothing was stored or deleted; start it again");
    }

    private boolean continues() {
        return before.running() && step.id().equals(before.id());
    }

    boolean isRepeatedEnd() {
        return !before.running() && step.id().equals(before.id()) && step.end() && !step.start();
    }

    /** Notes the request's entities, so that its retry can be recognised. */
    void observe(List<EntityChange> changes) {
        if (step.end()) {
            for (EntityChange change : changes) {
                long content = change.content() == null
                        ? 0
                        : ByteBuffer.wrap(change.content().digest()).getLong();

                hash = (hash * 31 + change.key().id().hashCode() + content) & HASH_MASK;
            }
        }
    }

    /**
     * Answers an end that comes after the end. It stores nothing, so it must be a retry, or hold only what is stored
     * already.
     */
    WriteResult repeatEnd(WriteDecider.ChangeSource changes) {
        LongAdder received = new LongAdder();
        LongAdder different = new LongAdder();
        changes.forEachStep(part -> {
            observe(part);
            received.add(part.size());
            List<@Nullable EntityState> current =
                    transaction.entries(part.stream().map(EntityChange::key).toList());
            for (int i = 0; i < part.size(); i++) {
                EntityChange.EncodedContent content = part.get(i).content();
                EntityState state = current.get(i);
                if (content != null && (state == null || !Arrays.equals(state.digest(), content.digest()))) {
                    different.increment();
                }
            }
        });
        if (different.sum() > 0 && hash != before.endHash()) {
            throw new Problem(
                    Problem.Kind.GONE,
                    "the full sync " + Problem.quote(step.id())
                            + " has already ended with other entities, so nothing was stored or deleted; start it again");
        }
        return new WriteResult(received.sum(), 0, received.sum(), 0);
    }

    private void begin() {
        if (continues()) {
            return;
        }
        List<String> replaced = new ArrayList<>(before.replaced());
        replaced.remove(step.id());
        if (before.running()) {
            replaced.add(0, requireNonNull(before.id()));
            notes.drainSeen(keys -> {});
        }
        notes.start(step.id(), recorded, replaced.subList(0, Math.min(replaced.size(), MAX_REPLACED_IDS)));
    }

    /** Begins the step. Rejects an end that would delete too many of the entities that there were at the start, and so abandons the sync. */
    void beginOrRefuse(WriteDecider.ChangeSource changes) {
        begin();
        if (step.maxDeleted() != null) {
            notes.limit(step.maxDeleted());
        }
        FullSyncNotes.SyncState state = notes.read();
        Double maxPercent = state.maxDeleted();
        if (!deletes() || maxPercent == null) {
            return;
        }
        notes.drainSeen(keys -> transaction.touch(keys, state.started()));
        changes.forEachStep(
                part -> transaction.touch(part.stream().map(EntityChange::key).toList(), state.started()));
        LongAdder unseen = new LongAdder();
        long live = transaction.sumOverPages(step.dataset(), "", page -> {
            unseen.add(leftOut(page, state.started()).size());
            return page.stream().map(Map.Entry::getValue).filter(this::covers).count();
        });
        long atStart = Math.max(unseen.sum(), live - state.growth());
        if (unseen.sum() * 100.0 > maxPercent * (double) atStart) {
            notes.end(0, true);
            throw refusal("the full sync would delete " + unseen.sum() + " of " + atStart
                    + " entities, and may delete at most "
                    + BigDecimal.valueOf(maxPercent).stripTrailingZeros().toPlainString() + "%");
        }
    }

    private static Problem refusal(String why) {
        return new Problem(
                Problem.Kind.CONFLICT,
                why + " (the limit maxDeleted); nothing was deleted, and this request stored nothing",
                Map.of("limit", "maxDeleted"));
    }

    /** What the source of a two-way link lacks, it is about to get from here. */
    private boolean deletes() {
        return step.end() && (job == null || !job.twoWay());
    }

    private boolean covers(EntityState entry) {
        return !entry.deleted() && (owner == null || entry.writtenBy(owner));
    }

    /** The entities of the page that the sync's end deletes. */
    private List<Map.Entry<String, EntityState>> leftOut(List<Map.Entry<String, EntityState>> page, long started) {
        return page.stream()
                .filter(entry -> isUnseen(entry.getValue(), started) && !isContentOfKeptBinary(entry.getKey(), started))
                .toList();
    }

    private boolean isUnseen(EntityState entry, long started) {
        return entry.touched() < started && covers(entry);
    }

    /** A binary's bytes stay with its description. A copy with origins follows its source, which sends both. */
    private boolean isContentOfKeptBinary(String id, long started) {
        if (!id.startsWith(BinaryContentCleanup.CONTENT_ID_PREFIX) || (job != null && job.source() != null)) {
            return false;
        }
        EntityKey key = new EntityKey(step.dataset(), id.substring(BinaryContentCleanup.CONTENT_ID_PREFIX.length()));
        EntityState description = transaction.entries(List.of(key)).get(0);
        return description != null && !description.deleted() && !isUnseen(description, started);
    }

    /** If this step ends the sync, deletes the entities that were not seen and returns their number. */
    long finish() {
        if (!step.end()) {
            return 0;
        }
        long started = notes.read().started();
        notes.drainSeen(keys -> transaction.touch(deletes() ? keys : List.of(), started));
        notes.end(hash, false);
        return !deletes()
                ? 0
                : transaction.sumOverPages(
                        step.dataset(),
                        "",
                        page -> new ChangeApplier(transaction, store, recorded, job, null)
                                .delete(step.dataset(), leftOut(page, started)));
    }

    /** Tells the dataset's running syncs of a step. */
    static void record(
            TransactionState transaction, long store, long dataset, @Nullable String job, SyncProgress step) {
        new FullSyncNotes(transaction, store, dataset, null).add(step.unchanged, step.growth);
        if (job != null) {
            new FullSyncNotes(transaction, store, dataset, job).add(step.unchanged, step.ownGrowth);
        }
    }
}
