package dev.millrace.jobs.stage;

import dev.millrace.jobs.checkpoint.JobCheckpoint;
import dev.millrace.platform.catalogue.Store;
import org.jspecify.annotations.Nullable;

/**
 * What a source, transform or sink knows about the run that opens it. It holds no services: a type takes those in its
 * constructor.
 *
 * @param cancellationCheck throws once the run has been told to stop; a stage must call it regularly while it waits
 * @param maxDeleted the percentage of the sink that a full sync may delete, or null for all
 */
public record JobContext(
        Store store,
        String jobId,
        int batchSize,
        @Nullable Double maxDeleted,
        JobCheckpoint checkpoint,
        JobCache cache,
        JobTopology topology,
        Replication replication,
        Runnable cancellationCheck) {
    private static final int MAX_BATCH_BYTES = 8 << 20;

    /** A batch ends at the job's batch size or at a fixed number of bytes, whichever comes first. */
    public boolean isBatchFull(long entities, long bytes) {
        return entities >= batchSize || bytes >= MAX_BATCH_BYTES;
    }
}
