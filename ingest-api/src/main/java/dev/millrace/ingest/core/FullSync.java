package dev.millrace.ingest.core;

import static java.util.Objects.requireNonNull;

import dev.millrace.schemas.json.Json;
import dev.millrace.schemas.problem.Problem;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.concurrent.atomic.LongAdder;
import java.util.function.Consumer;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;

/**
 * One request's step in a full sync, which at its end deletes every entity that it was not sent. Each dataset has one
 * note with the state of its running or last sync, and the ids of the syncs that were replaced.
 *
 * <p>An entity counts as seen if the log shows that it was written after the sync started, or if a "seen" note lists
 * it. Those notes list the entities that were sent but unchanged. They are committed with their request, so a restart
 * cannot lose them.
 */
public final class FullSync {
    private static final String STATE_NOTE = "sync";
    private static final String SEEN_NOTE_PREFIX = "seen/";
    private static final int MAX_REPLACED_IDS = 32;
    private static final long HASH_MASK = (1L << 48) - 1;

    /** A character takes at most three bytes, so a note fits the lowest record size limit that a hub accepts. */
    private static final int MAX_SEEN_CHARS = 16 << 10;

    /** @param endHash the hash of the entities in the request that ended it, or 0 */
    private record SyncState(
            @Nullable String id, long started, boolean running, List<String> replaced, long seenNotes, long endHash) {
        static final SyncState NONE = new SyncState(null, 0, false, List.of(), 0, 0);

        static SyncState read(TransactionState transaction, long store, long dataset) {
            return parse(transaction.note(WriterNotes.key(store, dataset, STATE_NOTE)));
        }

        static SyncState parse(@Nullable String note) {
            if (note == null) {
                return NONE;
            }
            Json.Obj json = WriterNotes.parse(note);
            return new SyncState(
                    json.requiredText("id"),
                    WriterNotes.time(json, "started"),
                    json.flag("running", false),
                    json.texts("replaced"),
                    json.integer("seen", 0),
                    json.integer("end", 0));
        }

        void write(TransactionState transaction, long store, long dataset) {
            Json.Obj json = Json.object(
                    "id",
                    id,
                    "started",
                    Long.toString(started),
                    "running",
                    running,
                    "replaced",
                    replaced,
                    "seen",
                    seenNotes,
                    "end",
                    endHash == 0 ? null : endHash);
            transaction.putNote(WriterNotes.key(store, dataset, STATE_NOTE), WriterNotes.text(json));
        }
    }

    private final TransactionState transaction;
    private final long store;
    private final WriteRequest.FullSyncStep step;
    private final SyncState before;
    private final long recorded;
    private long hash;

    private FullSync(TransactionState transaction, long store, WriteRequest.FullSyncStep step, long recorded) {
        this.transaction = transaction;
        this.store = store;
        this.step = step;
        this.before = SyncState.read(transaction, store, step.dataset());
        this.recorded = recorded;
    }

    /** When the dataset's last sync started, or 0. The writer's clock must be later than this. */
    public static long lastStart(WriterIndex index, long store, long dataset) {
        return SyncState.parse(index.note(WriterNotes.key(store, dataset, STATE_NOTE))).started;
    }

    /** Rejects a step that belongs to no running sync. Writes nothing. */
    static FullSync admit(TransactionState transaction, long store, WriteRequest.FullSyncStep step, long recorded) {
        FullSync sync = new FullSync(transaction, store, step, recorded);
        if (step.start() || sync.continues() || sync.isRepeatedEnd()) {
            return sync;
        }
        String name = "the full sync " + Problem.quote(step.id());
        throw sync.before.replaced.contains(step.id())
                ? Problem.conflict(name + " was replaced by a later one; nothing was stored")
                : new Problem(
                        Problem.Kind.GONE, name + " is not running, so nothing was stored or deleted; start it again");
    }

    private boolean continues() {
        return before.running && step.id().equals(before.id);
    }

    boolean isRepeatedEnd() {
        return !before.running && step.id().equals(before.id) && step.end() && !step.start();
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
        if (different.sum() > 0 && hash != before.endHash) {
            throw new Problem(
                    Problem.Kind.GONE,
                    "the full sync " + Problem.quote(step.id())
                            + " has already ended with other entities, so nothing was stored or deleted; start it again");
        }
        return new WriteResult(received.sum(), 0, received.sum(), 0);
    }

    void begin() {
        if (continues()) {
            return;
        }
        List<String> replaced = new ArrayList<>(before.replaced);
        replaced.remove(step.id());
        if (before.running) {
            replaced.add(0, requireNonNull(before.id));
            drainSeenNotes(before, keys -> {});
        }
        List<String> kept = replaced.subList(0, Math.min(replaced.size(), MAX_REPLACED_IDS));
        new SyncState(step.id(), recorded, true, kept, 0, 0).write(transaction, store, step.dataset());
    }

    /** If this step ends the sync, deletes the entities that were not seen and returns their number. */
    long finish() {
        if (!step.end()) {
            return 0;
        }
        SyncState state = SyncState.read(transaction, store, step.dataset());
        drainSeenNotes(state, keys -> transaction.touch(keys, state.started));
        new SyncState(state.id, state.started, false, state.replaced, 0, hash)
                .write(transaction, store, step.dataset());
        return transaction.deleteAll(store, step.dataset(), "", entry -> entry.touched() < state.started, recorded);
    }

    private void drainSeenNotes(SyncState state, Consumer<List<EntityKey>> action) {
        for (long i = 0; i < state.seenNotes; i++) {
            String key = WriterNotes.key(store, step.dataset(), SEEN_NOTE_PREFIX + i);
            action.accept(WriterNotes.parse(requireNonNull(transaction.note(key))).texts("ids").stream()
                    .map(id -> new EntityKey(step.dataset(), id))
                    .toList());
            transaction.removeNote(key);
        }
    }

    /** Records entities that were sent but unchanged, in datasets where a sync is running. */
    static void markSeen(TransactionState transaction, long store, List<EntityKey> unchanged) {
        Map<Long, List<String>> byDataset = unchanged.stream()
                .collect(Collectors.groupingBy(
                        EntityKey::dataset, Collectors.mapping(EntityKey::id, Collectors.toList())));
        byDataset.forEach((dataset, ids) -> {
            SyncState state = SyncState.read(transaction, store, dataset);
            if (state.running) {
                long count = state.seenNotes;
                for (int from = 0, to; from < ids.size(); from = to) {
                    to = from + WriterNotes.countIdsThatFit(ids.subList(from, ids.size()), MAX_SEEN_CHARS);
                    transaction.putNote(
                            WriterNotes.key(store, dataset, SEEN_NOTE_PREFIX + count++),
                            WriterNotes.text(Json.object("ids", ids.subList(from, to))));
                }
                new SyncState(state.id, state.started, true, state.replaced, count, 0)
                        .write(transaction, store, dataset);
            }
        });
    }
}
