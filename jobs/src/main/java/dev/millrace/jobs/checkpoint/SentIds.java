package dev.millrace.jobs.checkpoint;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.millrace.ingest.core.WriterIndex;
import dev.millrace.ingest.core.WriterNotes;
import dev.millrace.ingest.submit.WriteBatch;
import dev.millrace.ingest.submit.WriteService;
import dev.millrace.platform.catalogue.Store;
import dev.millrace.platform.memory.Footprint;
import dev.millrace.schemas.json.Json;
import dev.millrace.schemas.wire.Encoded;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.UUID;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/**
 * The live entities that a job has sent to a server which does not record who wrote what. With them the job can delete
 * its own entities there, and no others. Each is a note with the full sync in which it was last sent.
 */
public final class SentIds {
    private static final int MAX_PENDING_CHARS = 1 << 20;

    private final WriteService writes;
    private final Store store;
    private final String prefix;

    /** A null value stands for a deletion. */
    private final Map<String, @Nullable String> pending = new HashMap<>();

    private long pendingChars;

    /** {@code receiver} tells the job's present receiver from earlier ones. */
    public SentIds(WriteService writes, Store store, String instanceId, String receiver) {
        this.writes = writes;
        this.store = store;
        this.prefix = prefix(store, instanceId)
                + Long.toHexString(
                        UUID.nameUUIDFromBytes(receiver.getBytes(UTF_8)).getLeastSignificantBits()) + "/";
    }

    private static String prefix(Store store, String instanceId) {
        return WriterNotes.key(store.id(), WriterNotes.STORE, "sent/" + instanceId + "/");
    }

    private static String note(@Nullable String fullSyncId) {
        return WriterNotes.text(Json.object("sync", fullSyncId));
    }

    public void add(Encoded sent, @Nullable String fullSyncId) {
        String id = sent.id();
        pending.put(prefix + id, sent.deleted() ? null : note(fullSyncId));
        pendingChars += Footprint.OBJECT_BYTES + id.length();
        if (pendingChars > MAX_PENDING_CHARS) {
            commit(WriteBatch::commit);
        }
    }

    public boolean hasPending() {
        return !pending.isEmpty();
    }

    /** Puts what has been added in a batch, for the caller to commit. */
    public void commit(Consumer<WriteBatch> commit) {
        try (WriteBatch batch = writes.batch(store)) {
            pending.forEach((key, note) -> {
                if (note == null) {
                    batch.removeNote(key);
                } else {
                    batch.putNote(key, note);
                }
            });
            commit.accept(batch);
        }
        pending.clear();
        pendingChars = 0;
    }

    /** The number of ids when this was first asked during that full sync. */
    public long countAtStartOf(String fullSyncId) {
        String key = prefix.substring(0, prefix.length() - 1);
        Json.Obj saved = writes.findNote(store, key).map(WriterNotes::parse).orElse(Json.Obj.EMPTY);
        if (fullSyncId.equals(saved.text("sync"))) {
            return saved.integer("count", 0);
        }
        long count = forEachPage(writes, store, prefix, page -> {});
        try (WriteBatch batch = writes.batch(store)) {
            batch.putNote(key, WriterNotes.text(Json.object("sync", fullSyncId, "count", count)))
                    .commit();
        }
        return count;
    }

    /** Gives, in pages, the ids that this full sync has not sent. */
    public void forEachUnsent(String fullSyncId, Consumer<List<String>> action) {
        String sent = note(fullSyncId);
        forEachPage(writes, store, prefix, page -> {
            List<String> ids = page.entrySet().stream()
                    .filter(note -> !note.getValue().equals(sent))
                    .map(note -> note.getKey().substring(prefix.length()))
                    .toList();
            if (!ids.isEmpty()) {
                action.accept(ids);
            }
        });
    }

    static void removeAll(WriteService writes, Store store, String instanceId) {
        forEachPage(writes, store, prefix(store, instanceId), page -> {
            try (WriteBatch batch = writes.batch(store)) {
                page.keySet().forEach(batch::removeNote);
                batch.commit();
            }
        });
    }

    private static long forEachPage(
            WriteService writes, Store store, String prefix, Consumer<Map<String, String>> action) {
        long count = 0;
        for (Map<String, String> page = writes.notes(store, prefix, WriterIndex.SCAN_START); !page.isEmpty(); ) {
            count += page.size();
            action.accept(page);
            page = writes.notes(
                    store,
                    prefix,
                    page.keySet().stream().reduce((earlier, later) -> later).orElseThrow());
        }
        return count;
    }
}
