package dev.millrace.jobs.checkpoint;

import dev.millrace.ingest.core.WriteResult;
import dev.millrace.ingest.core.WriterNotes;
import dev.millrace.ingest.submit.WriteBatch;
import dev.millrace.ingest.submit.WriteService;
import dev.millrace.platform.catalogue.Store;
import java.util.function.BiConsumer;
import org.jspecify.annotations.Nullable;

/** Keeps checkpoints as notes of the store's writer, so that they commit in the same Kafka transaction as entities. */
public final class NoteCheckpointStore implements CheckpointStore {
    private final WriteService writes;

    public NoteCheckpointStore(WriteService writes) {
        this.writes = writes;
    }

    @Override
    public @Nullable String read(Store store, String instanceId) {
        return writes.findNote(store, keyPrefix(store) + instanceId).orElse(null);
    }

    @Override
    public void forEach(Store store, BiConsumer<String, String> action) {
        String prefix = keyPrefix(store);
        writes.forEachNote(store, prefix, (key, note) -> action.accept(key.substring(prefix.length()), note));
    }

    @Override
    public WriteResult compareAndSet(
            Store store, String instanceId, @Nullable String expected, String value, @Nullable WriteBatch entities) {
        if (entities == null) {
            try (WriteBatch empty = writes.batch(store)) {
                return compareAndSet(store, instanceId, expected, value, empty);
            }
        }
        String key = keyPrefix(store) + instanceId;
        return entities.expectNote(key, expected).putNote(key, value).commit();
    }

    @Override
    public void remove(Store store, String instanceId) {
        SentIds.removeAll(writes, store, instanceId);
        try (WriteBatch batch = writes.batch(store)) {
            batch.removeNote(keyPrefix(store) + instanceId).commit();
        }
    }

    private static String keyPrefix(Store store) {
        return WriterNotes.key(store.id(), WriterNotes.STORE, "job/");
    }
}
