package dev.millrace.sync.subscribers;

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

/** Measures how far each named subscriber of a feed is behind its end. */
public final class SubscriberLagReader {

    record SubscriberStatus(String name, SubscriberPosition position, SubscriberLag lag) {}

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

    /** At most {@code limit} subscribers, in order of name. */
    List<SubscriberStatus> read(FeedId feed, int limit) {
        CatalogueSnapshot stores = catalogue.stores();
        Store store = stores.store(feed.store());
        Dataset dataset = stores.dataset(feed.dataset());
        if (store == null || !feed.existsIn(stores)) {
            return List.of();
        }
        Map<String, SubscriberPosition> saved = positions.saved(store, feed);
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
                .limit(limit)
                .map(named -> new SubscriberStatus(
                        named.getKey(),
                        named.getValue(),
                        lagByOffsets.computeIfAbsent(named.getValue().offsets(), measure)))
                .toList();
    }
}
