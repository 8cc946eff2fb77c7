package dev.millrace.jobs.checkpoint;

import dev.millrace.ingest.core.Notes;
import dev.millrace.ingest.write.Batch;
import dev.millrace.ingest.write.Writes;
import dev.millrace.platform.catalogue.Store;
import java.util.function.BiConsumer;
import org.jspecify.annotations.Nullable;

/** Keeps checkpoints as notes of the store's writer, so that they commit in the same Kafka transaction as entities. */
public final class NoteCheckpointStore implements CheckpointStore {
    private final Writes writes;

    public NoteCheckpointStore(Writes writes) {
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
    public void compareAndSet(
            Store store, String instanceId, @Nullable String expected, String value, @Nullable Batch entities) {
        if (entities == null) {
            try (Batch empty = writes.batch(store)) {
                compareAndSet(store, instanceId, expected, value, empty);
            }
            return;
        }
        String key = keyPrefix(store) + instanceId;
        entities.expectNote(key, expected).note(key, value).commit();
    }

    @Override
    public void remove(Store store, String instanceId) {
        try (Batch batch = writes.batch(store)) {
            batch.removeNote(keyPrefix(store) + instanceId).commit();
        }
    }

    private static String keyPrefix(Store store) {
        return Notes.key(store.id(), Notes.STORE, "job/");
    }
}
