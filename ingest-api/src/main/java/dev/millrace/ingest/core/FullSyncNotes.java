package dev.millrace.ingest.core;

import static java.util.Objects.requireNonNull;

import dev.millrace.schemas.json.Json;
import java.util.List;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/** The notes of a dataset's running or last full sync, or of one job's own. */
final class FullSyncNotes {
    private static final String STATE = "sync";
    private static final String SEEN = "seen/";

    /** A character takes at most three bytes, so a note fits the lowest record size limit that a hub accepts. */
    private static final int MAX_SEEN_CHARS = 16 << 10;

    /**
     * @param growth how many more live entities there are than at the start
     * @param endHash the hash of the entities in the request that ended it, or 0
     * @param refused whether it ended because it would have deleted too much
     */
    record SyncState(
            @Nullable String id,
            long started,
            boolean running,
            List<String> replaced,
            long seenNotes,
            long growth,
            long endHash,
            boolean refused,
            @Nullable Double maxDeleted) {
        static SyncState parse(@Nullable String note) {
            if (note == null) {
                return new SyncState(null, 0, false, List.of(), 0, 0, 0, false, null);
            }
            Json.Obj json = WriterNotes.parse(note);
            return new SyncState(
                    json.requiredText("id"),
                    WriterNotes.time(json, "started"),
                    json.flag("running", false),
                    json.texts("replaced"),
                    json.integer("seen", 0),
                    json.integer("growth", 0),
                    json.integer("end", 0),
                    json.flag("refused", false),
                    json.get("maxDeleted") instanceof Json.Number percent ? Double.valueOf(percent.digits()) : null);
        }

        SyncState with(long seen, long grown) {
            return new SyncState(id, started, running, replaced, seen, grown, endHash, refused, maxDeleted);
        }
    }

    private final TransactionState transaction;
    private final long store;
    private final long dataset;
    private final String suffix;

    FullSyncNotes(TransactionState transaction, long store, long dataset, @Nullable String job) {
        this.transaction = transaction;
        this.store = store;
        this.dataset = dataset;
        this.suffix = job == null ? "" : "/" + job;
    }

    static long lastStart(WriterIndex index, long store, long dataset) {
        return index.notes(WriterNotes.key(store, dataset, STATE), WriterIndex.SCAN_START, Integer.MAX_VALUE).stream()
                .mapToLong(note -> SyncState.parse(note.getValue()).started)
                .max()
                .orElse(0);
    }

    SyncState read() {
        return SyncState.parse(transaction.note(key(STATE)));
    }

    void start(String id, long time, List<String> replaced) {
        write(new SyncState(id, time, true, replaced, 0, 0, 0, false, null));
    }

    void end(long hash, boolean refused) {
        SyncState state = read();
        write(new SyncState(state.id, state.started, false, state.replaced, 0, 0, hash, refused, null));
    }

    /** Keeps the limit that a request gives for the end, unless an earlier one gave a lower. */
    void limit(double percent) {
        SyncState state = read();
        if (state.maxDeleted == null || percent < state.maxDeleted) {
            write(new SyncState(
                    state.id, state.started, true, state.replaced, state.seenNotes, state.growth, 0, false, percent));
        }
    }

    /** If the sync is running, records entities that were sent but unchanged, and a change in the number of live ones. */
    void add(List<String> ids, long growth) {
        SyncState state = ids.isEmpty() && growth == 0 ? null : read();
        if (state == null || !state.running) {
            return;
        }
        long count = state.seenNotes;
        for (int from = 0, to; from < ids.size(); from = to) {
            to = from + WriterNotes.countIdsThatFit(ids.subList(from, ids.size()), MAX_SEEN_CHARS);
            transaction.putNote(key(SEEN + count++), WriterNotes.text(Json.object("ids", ids.subList(from, to))));
        }
        write(state.with(count, state.growth + growth));
    }

    /** Gives the entities that {@link #add} has recorded, and forgets them. */
    void drainSeen(Consumer<List<EntityKey>> action) {
        SyncState state = read();
        for (long i = 0; i < state.seenNotes; i++) {
            action.accept(WriterNotes.parse(requireNonNull(transaction.note(key(SEEN + i)))).texts("ids").stream()
                    .map(id -> new EntityKey(dataset, id))
                    .toList());
            transaction.removeNote(key(SEEN + i));
        }
        if (state.seenNotes > 0) {
            write(state.with(0, state.growth));
        }
    }

    private void write(SyncState state) {
        transaction.putNote(
                key(STATE),
                WriterNotes.text(Json.object(
                        "id",
                        state.id,
                        "started",
                        Long.toString(state.started),
                        "running",
                        state.running,
                        "replaced",
                        state.replaced,
                        "seen",
                        state.seenNotes,
                        "growth",
                        state.growth == 0 ? null : state.growth,
                        "end",
                        state.endHash == 0 ? null : state.endHash,
                        "refused",
                        state.refused ? true : null,
                        "maxDeleted",
                        state.maxDeleted)));
    }

    private String key(String name) {
        return WriterNotes.key(store, dataset, name + suffix);
    }
}
