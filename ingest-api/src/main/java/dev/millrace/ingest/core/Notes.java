package dev.millrace.ingest.core;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.millrace.schemas.json.Json;
import dev.millrace.schemas.json.JsonInput;
import java.time.Duration;
import java.util.List;

/**
 * The keys of notes: small JSON facts that a writer commits together with entities. A note lives under its store and its
 * dataset, and goes when they do.
 */
public final class Notes {
    /** In place of a dataset, for a note about the store. */
    public static final long STORE = 0;

    public static final String TRANSACTION = "transaction/";
    public static final String MERGE = "merge/";
    public static final String UNLINKED = "unlinked/";

    /** How long the outcome of a transaction or a merge is remembered. */
    public static final Duration OUTCOMES_KEPT = Duration.ofHours(24);

    private Notes() {}

    public static String key(long store, long dataset, String name) {
        return store + "/" + dataset + "/" + name;
    }

    public static String text(Json value) {
        return new String(value.bytes(), UTF_8);
    }

    public static Json.Obj parse(String note) {
        return JsonInput.parse(note.getBytes(UTF_8)).asObject("note");
    }

    /** Whether an outcome's time, {@code at} in nanoseconds, is too long ago. */
    public static boolean expired(Json.Obj outcome, long now) {
        return now - time(outcome, "at") > OUTCOMES_KEPT.toNanos();
    }

    /** Times have 19 digits, and are kept as strings. */
    public static long time(Json.Obj note, String name) {
        return Long.parseLong(note.requiredText(name));
    }

    /** How many of the ids, from the first, have at most so many characters together. At least one. */
    static int idsThatFit(List<String> ids, int maxChars) {
        int count = 1;
        for (long chars = ids.get(0).length(); count < ids.size(); count++) {
            chars += ids.get(count).length();
            if (chars > maxChars) {
                break;
            }
        }
        return count;
    }
}
