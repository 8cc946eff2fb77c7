package dev.millrace.admin.verify;

import dev.millrace.platform.catalogue.Dataset;
import dev.millrace.platform.catalogue.Store;

/**
 * A dataset, and the moment as of which it is compared.
 *
 * @param offsets for each partition; every record below was committed or aborted before any other source was read
 * @param time the writer's checkpoint, by which a repair recognises a newer write
 */
@SuppressWarnings("ArrayRecordComponent") // Never compared or hashed as a whole.
record DatasetCut(Store store, Dataset dataset, long[] offsets, long time) {}
