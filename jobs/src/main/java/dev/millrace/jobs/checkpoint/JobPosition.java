package dev.millrace.jobs.checkpoint;

import java.util.UUID;
import org.jspecify.annotations.Nullable;

/**
 * How far a job has read its source. The stored form has an empty string for an absent value, which becomes null here.
 *
 * @param pipelineId identifies the source and the sink for which the token is valid; null if it is valid for any
 * @param token the source's continuation token; null at the beginning
 * @param fullSyncId the full sync in progress, if any
 */
public record JobPosition(
        @Nullable String pipelineId,
        @Nullable String token,
        @Nullable String fullSyncId) {
    private static final String REQUESTED_SYNC_PREFIX = "fsid-";
    private static final String RESET_SYNC_PREFIX = "reset-";

    public JobPosition {
        pipelineId = emptyToNull(pipelineId);
        token = emptyToNull(token);
        fullSyncId = emptyToNull(fullSyncId);
    }

    /**
     * The beginning of a new full sync.
     *
     * @param requested true if a trigger or a caller asked for it, false if the source did by resetting
     */
    public static JobPosition startOfFullSync(String pipelineId, boolean requested) {
        return new JobPosition(
                pipelineId, null, (requested ? REQUESTED_SYNC_PREFIX : RESET_SYNC_PREFIX) + UUID.randomUUID());
    }

    public boolean inFullSync() {
        return fullSyncId != null;
    }

    public boolean inAutomaticFullSync() {
        return inFullSync() && !inRequestedFullSync();
    }

    public boolean inRequestedFullSync() {
        return fullSyncId != null && fullSyncId.startsWith(REQUESTED_SYNC_PREFIX);
    }

    private static @Nullable String emptyToNull(@Nullable String text) {
        return text == null || text.isEmpty() ? null : text;
    }
}
