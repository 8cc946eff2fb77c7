package dev.millrace.jobs.transfer;

import static java.util.Objects.requireNonNullElse;

import dev.millrace.ingest.core.Notes;
import dev.millrace.ingest.write.Batch;
import dev.millrace.ingest.write.Writes;
import dev.millrace.platform.catalogue.Store;
import dev.millrace.schemas.json.Json;
import java.util.HashMap;
import java.util.Map;
import java.util.UUID;
import org.jspecify.annotations.Nullable;

/**
 * Where a job stands. It is a note of the store's writer, and each change to it is conditional on the last, so a node
 * that has lost the job can commit nothing once its successor has.
 */
public final class Bookmark {
    /**
     * A place in a source.
     *
     * @param route stands for the source and the sink that the place holds for; empty for any
     * @param token empty at the beginning
     * @param sync the id of the full sync that is under way, or empty
     */
    record Place(String route, String token, String sync) {}

    /** Starts the id of a full sync that a trigger or a caller asked for, and not the source. */
    static final String ASKED = "fsid-";

    private final Writes writes;
    private final Store store;
    private final String key;
    private String note;
    private Place place;
    private boolean beganSync;
    private Json.@Nullable Obj lastRun;

    public Bookmark(Writes writes, Store store, String job) {
        this.writes = writes;
        this.store = store;
        this.key = prefix(store) + job;
        this.note = writes.note(store, key);
        Json.Obj json = note.isEmpty() ? Json.Obj.EMPTY : Notes.parse(note);
        this.place = new Place(text(json, "route"), text(json, "token"), text(json, "sync"));
        this.lastRun = json.object("lastRun");
    }

    private static String prefix(Store store) {
        return Notes.key(store.id(), Notes.STORE, "job/");
    }

    private static String text(Json.Obj json, String name) {
        return requireNonNullElse(json.text(name), "");
    }

    /** The last run of each job of a store that has had one. */
    public static Map<String, Json.Obj> lastRuns(Writes writes, Store store) {
        Map<String, Json.Obj> runs = new HashMap<>();
        writes.forEachNote(store, prefix(store), (key, note) -> {
            Json.Obj run = Notes.parse(note).object("lastRun");
            if (run != null) {
                runs.put(key.substring(prefix(store).length()), run);
            }
        });
        return runs;
    }

    public String token() {
        return place.token;
    }

    /** Whether a full sync has been begun through this object. */
    public boolean beganSync() {
        return beganSync;
    }

    Place place() {
        return place;
    }

    /** Commits the batch and the place after it in one Kafka transaction. */
    void commit(Batch batch, Place next) {
        String changed = Notes.text(Json.object(
                "route",
                next.route,
                "token",
                next.token,
                "sync",
                next.sync,
                "lastRun",
                lastRun,
                "write",
                UUID.randomUUID()));
        batch.expectNote(key, note).note(key, changed).commit();
        note = changed;
        beganSync |= !next.sync.isEmpty() && !next.sync.equals(place.sync);
        place = next;
    }

    void move(Place next) {
        try (Batch batch = writes.batch(store)) {
            commit(batch, next);
        }
    }

    /** Goes on from a token, or from the beginning. A full sync is given up, as it would miss what is passed over. */
    public void reset(String token) {
        move(new Place("", token, ""));
    }

    /** Keeps later runs from completing a full sync. One that the source asked for stays, as the sink is wrong without it. */
    public void giveUpSync() {
        if (place.sync.startsWith(ASKED)) {
            move(new Place(place.route, place.token, ""));
        }
    }

    public void finish(Json.Obj run) {
        lastRun = run;
        move(place);
    }

    public void remove() {
        try (Batch batch = writes.batch(store)) {
            batch.note(key, "").commit();
        }
    }
}
