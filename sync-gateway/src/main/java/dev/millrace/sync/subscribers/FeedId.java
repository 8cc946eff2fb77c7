package dev.millrace.sync.subscribers;

import dev.millrace.ingest.core.Notes;
import dev.millrace.platform.catalogue.Stores;

/** Identifies one dataset's feed, or with {@link Notes#STORE} as the dataset, a store's merged feed. */
record FeedId(long store, long dataset) {

    boolean existsIn(Stores stores) {
        return stores.store(store) != null && (dataset == Notes.STORE || stores.dataset(dataset) != null);
    }
}
