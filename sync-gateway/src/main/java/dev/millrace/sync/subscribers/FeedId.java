package dev.millrace.sync.subscribers;

import dev.millrace.ingest.core.WriterNotes;
import dev.millrace.platform.catalogue.CatalogueSnapshot;

/** Identifies one dataset's feed, or with {@link WriterNotes#STORE} as the dataset, a store's merged feed. */
record FeedId(long store, long dataset) {

    boolean existsIn(CatalogueSnapshot stores) {
        return stores.store(store) != null && (dataset == WriterNotes.STORE || stores.dataset(dataset) != null);
    }
}
