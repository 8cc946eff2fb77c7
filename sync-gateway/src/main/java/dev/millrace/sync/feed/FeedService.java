package dev.millrace.sync.feed;

import static java.util.Objects.requireNonNull;

import dev.millrace.platform.catalogue.Catalogue;
import dev.millrace.platform.catalogue.Dataset;
import dev.millrace.platform.catalogue.Store;
import dev.millrace.platform.log.HubTopics;
import dev.millrace.platform.log.ReadBarrier;
import dev.millrace.platform.log.Watermarks;
import dev.millrace.platform.memory.HeapPlan;
import dev.millrace.platform.views.ReadScope;
import dev.millrace.platform.views.SubjectShard;
import dev.millrace.query.read.ReadService;
import dev.millrace.schemas.problem.Problem;
import dev.millrace.schemas.stored.FeedToken;
import dev.millrace.schemas.stored.Slice;
import dev.millrace.schemas.wire.Rendering;
import dev.millrace.sync.log.ChunkReader;
import dev.millrace.web.access.Action;
import dev.millrace.web.access.Caller;
import java.util.List;
import java.util.function.Function;
import java.util.function.Supplier;
import java.util.stream.IntStream;
import org.apache.kafka.common.TopicPartition;
import org.jspecify.annotations.Nullable;

/** Opens feeds. A token from another feed resets this one, and a token beyond its end is rejected. */
public final class FeedService {
    /**
     * A cursor from the requested start up to every write acknowledged so far.
     *
     * @param reset whether a token was given but could not be used, so that the reader must drop what it has
     */
    public record OpenedFeed(FeedCursor cursor, boolean reset) {}

    private final Catalogue catalogue;
    private final HubTopics topics;
    private final Watermarks watermarks;
    private final ReadService reads;
    private final ChunkReader chunks;
    private final ClusterCache clusterCache =
            new ClusterCache(HeapPlan.ofProcess().clusterCache());

    public FeedService(
            Catalogue catalogue, HubTopics topics, Watermarks watermarks, ReadService reads, ChunkReader chunks) {
        this.catalogue = catalogue;
        this.topics = topics;
        this.watermarks = watermarks;
        this.reads = reads;
        this.chunks = chunks;
    }

    /** The rendering is created after the end offsets are known, so that it has every prefix that the changes use. */
    public OpenedFeed openDataset(
            Caller caller,
            Store store,
            Dataset dataset,
            FeedStart start,
            Supplier<Rendering> rendering,
            boolean latestOnly,
            @Nullable String originName) {
        FeedToken token = start.token() == null ? null : FeedToken.decode(start.token());
        long[] ends = catalogue.largeWrites().committedEnds(dataset.id(), ends(dataset.partitions(), start));
        FeedSource source = new DatasetFeedSource(
                dataset,
                token == null ? Slice.ALL : token.slice(),
                rendering.get(),
                () -> caller.require(
                        Action.READ,
                        store.name(),
                        catalogue.stores().current(dataset).name()),
                latestOnly ? ids -> reads.partsInSteps(ReadScope.of(store, dataset, watermarks.barrier()), ids) : null,
                originName);
        boolean usable = token != null && token.dataset() == dataset.id();
        return open(
                source,
                start,
                usable
                        ? requireNonNull(token).offsets().stream()
                                .mapToLong(Long::longValue)
                                .toArray()
                        : null,
                ends);
    }

    /** {@code only} holds dataset ids in ascending order; null means all that the caller may read. */
    public OpenedFeed openMerged(
            Caller caller,
            Store store,
            long @Nullable [] only,
            boolean clusters,
            FeedStart start,
            Function<long[], Rendering> rendering) {
        long horizon = clusters ? lastRecorded(store, start) : 0;
        long[] ends = ends(topics.journal(), start);
        MergedFeedSource source = new MergedFeedSource(
                catalogue,
                watermarks,
                reads,
                topics,
                clusterCache,
                new MergedFeedSource.MergedFeedQuery(caller, store, only, clusters),
                horizon,
                rendering);
        return open(source, start, start.token() == null ? null : source.resume(start.token()), ends);
    }

    private long lastRecorded(Store store, FeedStart start) {
        ReadScope scope = new ReadScope(List.of(store), catalogue.stores().datasetIds(store), ReadBarrier.EVENTUAL);
        return reads
                .counts(
                        start.eventual()
                                ? scope
                                : new ReadScope(scope.stores(), scope.datasets(), watermarks.barrier()))
                .values()
                .stream()
                .mapToLong(SubjectShard.EntityCounts::lastRecorded)
                .max()
                .orElse(0);
    }

    /** Reads an opened feed newest first: from its token or time if it has one, or else from its end. */
    public ReverseFeedReader reverse(OpenedFeed opened, FeedStart start) {
        FeedSource source = opened.cursor.source();
        boolean fromEnd = opened.reset || (start.token() == null && start.time() == null);
        return new ReverseFeedReader(
                source,
                chunks,
                fromEnd ? committed(source, ends(source.partitions(), start)) : opened.cursor.offsets());
    }

    /** Advances a cursor's end offsets to every write acknowledged so far, and returns whether any moved. */
    public boolean extend(FeedCursor cursor) {
        return cursor.extend(
                committed(cursor.source(), watermarks.endOffsets(cursor.source().partitions())));
    }

    private long[] committed(FeedSource source, long[] ends) {
        return source instanceof DatasetFeedSource feed
                ? catalogue.largeWrites().committedEnds(feed.datasetId(), ends)
                : ends;
    }

    private long[] ends(List<TopicPartition> partitions, FeedStart start) {
        return start.eventual() ? watermarks.transactionBoundaries(partitions) : watermarks.endOffsets(partitions);
    }

    private OpenedFeed open(FeedSource source, FeedStart start, long @Nullable [] given, long[] ends) {
        long[] offsets = new long[ends.length];
        if (given != null) {
            if (given.length != ends.length
                    || (beyond(given, ends) && beyond(given, watermarks.highWatermarks(source.partitions())))) {
                throw Problem.invalid("the token lies past the end of this feed; start again without one");
            }
            offsets = given;
        } else if (start.token() == null && start.time() != null) {
            offsets = start.time().equals(FeedStart.NOW)
                    ? committed(source, watermarks.transactionBoundaries(source.partitions()))
                    : watermarks.offsetsForTime(source.partitions(), start.time());
        }
        return new OpenedFeed(new FeedCursor(source, chunks, offsets, ends), start.token() != null && given == null);
    }

    private static boolean beyond(long[] offsets, long[] ends) {
        return IntStream.range(0, ends.length).anyMatch(i -> offsets[i] > ends[i]);
    }
}
