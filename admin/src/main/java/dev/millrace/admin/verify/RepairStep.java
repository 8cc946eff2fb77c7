package dev.millrace.admin.verify;

import dev.millrace.ingest.core.Repair;
import org.jspecify.annotations.Nullable;

/**
 * One version for the writer to write.
 *
 * @param content the record that holds the content, or null for a deletion
 * @param recorded the time to give the content, or 0 to leave it
 * @param staleLinks the entity's value in the links topic, where that is wrong
 */
@SuppressWarnings("ArrayRecordComponent") // Never compared or hashed as a whole.
record RepairStep(Repair.Kind kind, long version, @Nullable Fact content, long recorded, byte[] staleLinks) {}
