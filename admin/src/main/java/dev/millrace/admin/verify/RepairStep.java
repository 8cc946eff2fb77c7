package dev.millrace.admin.verify;

import dev.millrace.ingest.core.EntityRepair;
import org.jspecify.annotations.Nullable;

/**
 * One version that a repair writes.
 *
 * @param content the record that holds the content, or null for a deletion
 * @param recorded the time to give the content, or 0 to leave it
 * @param staleLinks the entity's value in the links topic, if that is wrong
 */
@SuppressWarnings("ArrayRecordComponent") // Never compared or hashed as a whole.
record RepairStep(
        EntityRepair.RepairKind kind,
        long version,
        @Nullable EntityFact content,
        long recorded,
        byte[] staleLinks) {}
