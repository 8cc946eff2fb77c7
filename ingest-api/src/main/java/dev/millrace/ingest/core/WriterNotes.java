package dev.millrace.ingest.core;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.millrace.schemas.json.Json;
import dev.millrace.schemas.json.JsonInput;
import java.time.Duration;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * Keys and encoding of notes: small JSON records that a writer commits in the same transaction as entities, such as the
 * state of a full sync or a job's token. A note belongs to a store or a dataset, and is deleted with it.
 */
public final class WriterNotes {
    /** The dataset id in the key of a note that belongs to the store itself. */
    public static final long STORE = 0;

    public static final String TRANSACTION = "transaction/";
    public static final String MERGE = "merge/";
    public static final String UNLINKED = "unlinked/";

    /** How long the outcome of a transaction or a merge is kept. */
    public static final Duration OUTCOME_RETENTION = Duration.ofHours(24);

    private static final char OWNER_SEPARATOR = '\t';

    private WriterNotes() {}

    public static String key(long store, long dataset, String name) {
        return store + "/" + dataset + "/" + name;
    }

    public static String text(Json value) {
        return new String(value.bytes(), UTF_8);
    }

    public static Json.Obj parse(String note) {
        return JsonInput.parse(note.getBytes(UTF_8)).asObject("note");
    }

    /** Whether an outcome is older than its retention. Times are in nanoseconds. */
    public static boolean expired(Json.Obj outcome, long now) {
        return now - time(outcome, "at") > OUTCOME_RETENTION.toNanos();
    }

    /** Reads a timestamp. It has 19 digits, so it is stored as a string. */
    public static long time(Json.Obj note, String name) {
        return Long.parseLong(note.requiredText(name));
    }

    /** The number of leading ids whose total length is at most {@code maxChars}, but at least one. */
    static int countIdsThatFit(List<String> ids, int maxChars) {
        int count = 1;
        for (long chars = ids.get(0).length(); count < ids.size(); count++) {
            chars += ids.get(count).length();
            if (chars > maxChars) {
                break;
            }
        }
        return count;
    }

    /** The store in a key, or in a prefix of keys. */
    public static long store(String key) {
        return Long.parseLong(key.substring(0, key.indexOf('/')));
    }

    /** A name that a caller chose, made its own. Neither has control characters. A null caller gives the shared name. */
    public static String ownedName(String name, @Nullable String caller) {
        return caller == null ? name : name + OWNER_SEPARATOR + caller;
    }

    public static String nameOf(String ownedName) {
        int separator = ownedName.indexOf(OWNER_SEPARATOR);
        return separator < 0 ? ownedName : ownedName.substring(0, separator);
    }

    /** Null for a name from a hub without authentication, or from release 1.0. */
    public static @Nullable String ownerOf(String ownedName) {
        int separator = ownedName.indexOf(OWNER_SEPARATOR);
        return separator < 0 ? null : ownedName.substring(separator + 1);
    }
}
