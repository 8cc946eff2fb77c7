package dev.millrace.sync.subscribers;

import dev.millrace.ingest.core.WriterNotes;
import dev.millrace.platform.catalogue.Catalogue;
import dev.millrace.platform.catalogue.CatalogueSnapshot;
import dev.millrace.platform.catalogue.Dataset;
import dev.millrace.platform.catalogue.Store;
import dev.millrace.platform.log.HubTopics;
import dev.millrace.platform.log.Watermarks;
import dev.millrace.sync.log.ChunkReader;
import java.nio.ByteBuffer;
import java.time.Clock;
import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Function;
import java.util.function.Predicate;
import org.apache.kafka.common.TopicPartition;
import org.jspecify.annotations.Nullable;

/** Measures how far each named subscriber of a feed is behind its end. */
public final class SubscriberLagReader {

    /** {@code client} is null without authentication. */
    record SubscriberStatus(String name, @Nullable String client, SubscriberPosition position, SubscriberLag lag) {}

    private final SubscriberPositions positions;
    private final Catalogue catalogue;
    private final HubTopics topics;
    private final Watermarks watermarks;
    private final ChunkReader chunks;
    private final Clock clock;

    public SubscriberLagReader(
            SubscriberPositions positions,
            Catalogue catalogue,
            HubTopics topics,
            Watermarks watermarks,
            ChunkReader chunks,
            Clock clock) {
        this.positions = positions;
        this.catalogue = catalogue;
        this.topics = topics;
        this.watermarks = watermarks;
        this.chunks = chunks;
        this.clock = clock;
    }

    /** The positions of a feed's subscribers, in order of name. */
    Map<String, SubscriberPosition> positions(FeedId feed) {
        Store store = catalogue.stores().store(feed.store());
        return store == null ? Map.of() : positions.saved(store, feed);
    }

    List<SubscriberStatus> read(FeedId feed, Map<String, SubscriberPosition> saved) {
        CatalogueSnapshot stores = catalogue.stores();
        Store store = stores.store(feed.store());
        Dataset dataset = stores.dataset(feed.dataset());
        if (store == null || !feed.existsIn(stores)) {
            return List.of();
        }

        List<TopicPartition> partitions = dataset == null ? topics.journal() : dataset.partitions();
        long[] ends = watermarks.transactionBoundaries(partitions);
        long[] datasets = stores.datasetIds(store);
        // The journal is shared by all stores, and its keys start with the dataset id.
        Predicate<byte[]> inFeed = key -> dataset != null
                || Arrays.binarySearch(datasets, ByteBuffer.wrap(key).getLong()) >= 0;
        Function<List<Long>, SubscriberLag> measure = offsets -> SubscriberLag.measure(
                chunks,
                partitions,
                offsets.stream().mapToLong(Long::longValue).toArray(),
                ends,
                inFeed,
                clock.millis());
        Map<List<Long>, SubscriberLag> lagByOffsets = new HashMap<>();
        return saved.entrySet().stream()
                .map(named -> new SubscriberStatus(
                        WriterNotes.nameOf(named.getKey()),
                        WriterNotes.ownerOf(named.getKey()),
                        named.getValue(),
                        lagByOffsets.computeIfAbsent(named.getValue().offsets(), measure)))
                .toList();
    }
}
