package dev.millrace.ingest.core;

import dev.millrace.schemas.json.Json;
import dev.millrace.schemas.problem.Problem;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.function.Consumer;
import java.util.stream.Collectors;

/**
 * One request's part in a full sync. A dataset has one sync note: running or ended, with the ids that it replaced.
 *
 * <p>An entity counts as seen if it was written since the start, which the log shows, or if it is in a "seen" note. Those
 * list what was sent but unchanged, and are committed with their request, so no restart can lose one.
 */
public final class FullSync {
    private static final String STATE = "sync";
    private static final String SEEN = "seen/";
    private static final int REPLACED_IDS_KEPT = 32;

    /** A character takes at most three bytes, so a note fits the smallest records that a hub starts with. */
    private static final int MAX_SEEN_CHARS = 16 << 10;

    private record State(String id, long started, boolean running, List<String> replaced, long seenNotes) {
        static final State NEVER = new State("", 0, false, List.of(), 0);

        static State read(Transaction transaction, long store, long dataset) {
            String note = transaction.note(Notes.key(store, dataset, STATE));
            if (note.isEmpty()) {
                return NEVER;
            }
            Json.Obj json = Notes.parse(note);
            return new State(
                    json.requiredText("id"),
                    Notes.time(json, "started"),
                    json.flag("running", false),
                    json.texts("replaced"),
                    json.integer("seen", 0));
        }

        void write(Transaction transaction, long store, long dataset) {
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
                    seenNotes);
            transaction.putNote(Notes.key(store, dataset, STATE), Notes.text(json));
        }
    }

    private final Transaction transaction;
    private final long store;
    private final Request.SyncStep step;
    private final State before;
    private final long recorded;

    private FullSync(Transaction transaction, long store, Request.SyncStep step, long recorded) {
        this.transaction = transaction;
        this.store = store;
        this.step = step;
        this.before = State.read(transaction, store, step.dataset());
        this.recorded = recorded;
    }

    /** When the dataset's last sync started, or 0. The writer's clock must be past this. */
    public static long lastStart(Transaction transaction, long store, long dataset) {
        return State.read(transaction, store, dataset).started;
    }

    /** Refuses a step that belongs to no running sync. Writes nothing. */
    static FullSync admit(Transaction transaction, long store, Request.SyncStep step, long recorded) {
        FullSync sync = new FullSync(transaction, store, step, recorded);
        if (step.start() || sync.continues() || sync.repeatsEnd()) {
            return sync;
        }
        String name = "the full sync " + Problem.quote(step.id());
        throw sync.before.replaced.contains(step.id())
                ? Problem.conflict(name + " was replaced by a later one; nothing was stored")
                : new Problem(
                        Problem.Kind.GONE, name + " is not running, so nothing was stored or deleted; start it again");
    }

    private boolean continues() {
        return before.running && before.id.equals(step.id());
    }

    boolean repeatsEnd() {
        return !before.running && before.id.equals(step.id()) && step.end() && !step.start();
    }

    void begin() {
        if (continues()) {
            return;
        }
        List<String> replaced = new ArrayList<>(before.replaced);
        replaced.remove(step.id());
        if (before.running) {
            replaced.add(0, before.id);
            takeSeen(before, keys -> {});
        }
        List<String> kept = replaced.subList(0, Math.min(replaced.size(), REPLACED_IDS_KEPT));
        new State(step.id(), recorded, true, kept, 0).write(transaction, store, step.dataset());
    }

    /** If this step is the end, deletes what was not seen, and gives their number. */
    long finish() {
        if (!step.end()) {
            return 0;
        }
        State state = State.read(transaction, store, step.dataset());
        takeSeen(state, keys -> transaction.touch(keys, state.started));
        new State(state.id, state.started, false, state.replaced, 0).write(transaction, store, step.dataset());
        return transaction.deleteAll(store, step.dataset(), "", entry -> entry.touched() < state.started, recorded);
    }

    private void takeSeen(State state, Consumer<List<Key>> action) {
        for (long i = 0; i < state.seenNotes; i++) {
            String key = Notes.key(store, step.dataset(), SEEN + i);
            action.accept(Notes.parse(transaction.note(key)).texts("ids").stream()
                    .map(id -> new Key(step.dataset(), id))
                    .toList());
            transaction.putNote(key, "");
        }
    }

    /** Records entities that were sent but unchanged, in datasets where a sync is running. */
    static void markSeen(Transaction transaction, long store, List<Key> unchanged) {
        Map<Long, List<String>> byDataset = unchanged.stream()
                .collect(Collectors.groupingBy(Key::dataset, Collectors.mapping(Key::id, Collectors.toList())));
        byDataset.forEach((dataset, ids) -> {
            State state = State.read(transaction, store, dataset);
            if (state.running) {
                long count = state.seenNotes;
                for (int from = 0, to; from < ids.size(); from = to) {
                    to = from + Notes.idsThatFit(ids.subList(from, ids.size()), MAX_SEEN_CHARS);
                    transaction.putNote(
                            Notes.key(store, dataset, SEEN + count++),
                            Notes.text(Json.object("ids", ids.subList(from, to))));
                }
                new State(state.id, state.started, true, state.replaced, count).write(transaction, store, dataset);
            }
        });
    }
}
