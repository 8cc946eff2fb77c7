package dev.millrace.sync.feed;

import dev.millrace.platform.catalogue.Dataset;
import dev.millrace.platform.catalogue.Store;
import dev.millrace.platform.catalogue.Stores;
import dev.millrace.web.access.Action;
import dev.millrace.web.access.Caller;
import java.util.Arrays;
import org.jspecify.annotations.Nullable;

/**
 * The datasets of a merged feed: those of a store that a caller may read, all or some by name. A token holds a hash of
 * them. A dataset that was created later joins in quietly, as all its changes lie ahead; any other difference means that
 * the subscriber holds data that it should not, or lacks some, and must start again.
 *
 * @param ids in ascending order
 */
record Selection(long[] ids) {
    static Selection of(Stores stores, Store store, Caller caller, long @Nullable [] only) {
        return new Selection(stores.datasets(store).stream()
                .filter(dataset -> only == null || Arrays.binarySearch(only, dataset.id()) >= 0)
                .filter(dataset -> caller.may(Action.READ, store.name(), dataset.name()))
                .mapToLong(Dataset::id)
                .toArray());
    }

    /** A hash of the datasets whose ids are at most {@code newest}. */
    long hash(long newest) {
        long hash = 0;
        for (long id : ids) {
            hash = id > newest ? hash : Long.rotateLeft((hash + id) * 0x9E3779B97F4A7C15L, 29);
        }
        return hash >>> 16;
    }
}
