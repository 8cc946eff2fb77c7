package dev.millrace.sync.feed;

import dev.millrace.platform.catalogue.Dataset;
import dev.millrace.platform.catalogue.Store;
import dev.millrace.web.access.Action;
import dev.millrace.web.access.Caller;
import java.util.Arrays;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * The datasets of a merged feed: those that the caller may read, optionally narrowed by name. A token holds a hash of
 * them. A dataset that was created after the token needs no reset, since all its changes lie ahead. After any other
 * difference the subscriber has too much or too little data, and must start again.
 *
 * @param ids in ascending order
 */
record DatasetSelection(long[] ids) {
    static DatasetSelection of(List<Dataset> datasets, Store store, Caller caller, long @Nullable [] only) {
        return new DatasetSelection(datasets.stream()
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
