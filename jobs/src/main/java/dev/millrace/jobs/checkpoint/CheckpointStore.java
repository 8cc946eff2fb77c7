package dev.millrace.jobs.checkpoint;

import dev.millrace.ingest.core.WriteResult;
import dev.millrace.ingest.submit.WriteBatch;
import dev.millrace.platform.catalogue.Store;
import java.util.function.BiConsumer;
import org.jspecify.annotations.Nullable;

/** Holds the serialised checkpoints of jobs, by the instance id of the job. */
public interface CheckpointStore {
    @Nullable
    String read(Store store, String instanceId);

    /** Gives the instance id and the checkpoint of each job of a store that has one. */
    void forEach(Store store, BiConsumer<String, String> action);

    /**
     * Writes a checkpoint, or throws a conflict if the stored one is not {@code expected}.
     *
     * @param entities to commit in the same transaction; the caller closes the batch
     */
    WriteResult compareAndSet(
            Store store, String instanceId, @Nullable String expected, String value, @Nullable WriteBatch entities);

    void remove(Store store, String instanceId);
}
