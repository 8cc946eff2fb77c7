package dev.millrace.ingest.core;

import static java.util.Objects.requireNonNull;

import dev.millrace.schemas.json.Json;
import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/**
 * The origins that versions were given after they had been written; see {@link CopyRule.CopyAction#RELABEL}. Each is a
 * note, which the entity's next version removes. A further note asks for the version to be restated.
 */
public final class OriginNotes {
    /** Begins the name of a store's note that asks for a restatement. The dataset's id, a slash and the URI follow. */
    public static final String RESTATE = "restate/";

    /** Present in a dataset that has ever had such a note, so that writes to the others look for none. */
    private static final String ANY = "origins";

    private static final String ORIGIN = "origin/";

    private final TransactionState transaction;
    private final long store;
    private final Map<Long, Boolean> hasAny = new HashMap<>(2);

    public OriginNotes(TransactionState transaction, long store) {
        this.transaction = transaction;
        this.store = store;
    }

    /** The noted provenance of the current version, or null. */
    @Nullable
    Provenance find(EntityKey key, EntityState current) {
        if (!hasAny.computeIfAbsent(
                key.dataset(), dataset -> transaction.note(WriterNotes.key(store, dataset, ANY)) != null)) {
            return null;
        }
        String note = transaction.note(noteKey(key));
        Json.Obj json = note == null ? Json.Obj.EMPTY : WriterNotes.parse(note);
        return json.integer("version", 0) == current.version()
                ? Provenance.read(requireNonNull(json.object("provenance")))
                : null;
    }

    void put(EntityKey key, EntityState current, Provenance provenance, boolean restate) {
        if (!hasAny.getOrDefault(key.dataset(), false)) {
            transaction.putNote(WriterNotes.key(store, key.dataset(), ANY), "{}");
            hasAny.put(key.dataset(), true);
        }
        transaction.putNote(
                noteKey(key),
                WriterNotes.text(Json.object("version", current.version(), "provenance", provenance.json())));
        if (restate) {
            transaction.putNote(restateKey(key), "{}");
        }
    }

    void remove(EntityKey key) {
        transaction.removeNote(noteKey(key));
    }

    /** The entity that a note under {@link #RESTATE} names. */
    public static EntityKey entityOf(String restateKey) {
        String[] parts = restateKey.split("/", 5);
        return new EntityKey(Long.parseLong(parts[3]), parts[4]);
    }

    /**
     * Writes the current version again with its noted origin, unless a later version has made that needless. The index has
     * no content, so the caller fetches it. Content that is not the current one leaves the request open.
     *
     * @return whether the request is settled
     */
    public boolean restate(EntityKey key, EntityChange.@Nullable EncodedContent content, long recorded) {
        EntityState current = transaction.entries(List.of(key)).get(0);
        Provenance noted = current == null ? null : find(key, current);
        if (current != null && noted != null) {
            if (content == null || !Arrays.equals(content.digest(), current.digest())) {
                return false;
            }
            remove(key);
            transaction.write(store, key, current, content, noted.bytes(), current.version() + 1, recorded);
        }
        transaction.removeNote(restateKey(key));
        return true;
    }

    private String noteKey(EntityKey key) {
        return WriterNotes.key(store, key.dataset(), ORIGIN + key.id());
    }

    private String restateKey(EntityKey key) {
        return WriterNotes.key(store, WriterNotes.STORE, RESTATE + key.dataset() + "/" + key.id());
    }
}
