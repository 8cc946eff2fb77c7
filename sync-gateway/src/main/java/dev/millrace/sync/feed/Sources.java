package dev.millrace.sync.feed;

import static java.util.Objects.requireNonNull;

import dev.millrace.platform.catalogue.Catalogue;
import dev.millrace.platform.catalogue.Dataset;
import dev.millrace.platform.catalogue.Store;
import dev.millrace.platform.log.Topics;
import dev.millrace.platform.log.Watermarks;
import dev.millrace.platform.views.Scope;
import dev.millrace.query.read.Reads;
import dev.millrace.schemas.problem.Problem;
import dev.millrace.schemas.stored.FeedToken;
import dev.millrace.schemas.stored.Slice;
import dev.millrace.schemas.wire.Rendering;
import dev.millrace.sync.log.Chunks;
import dev.millrace.web.access.Action;
import dev.millrace.web.access.Caller;
import java.util.List;
import java.util.function.Function;
import java.util.function.Supplier;
import java.util.stream.IntStream;
import org.apache.kafka.common.TopicPartition;
import org.jspecify.annotations.Nullable;

/** Opens feeds. A token from another feed resets this one, and a token beyond its end is rejected. */
public final class Sources {
    /**
     * A cursor from the requested start up to every write acknowledged so far.
     *
     * @param reset whether a token was given but could not be used, so that the reader must drop what it has
     */
    public record Opened(Cursor cursor, boolean reset) {}

    private final Catalogue catalogue;
    private final Topics topics;
    private final Watermarks watermarks;
    private final Reads reads;
    private final Chunks chunks;

    public Sources(Catalogue catalogue, Topics topics, Watermarks watermarks, Reads reads, Chunks chunks) {
        this.catalogue = catalogue;
        this.topics = topics;
        this.watermarks = watermarks;
        this.reads = reads;
        this.chunks = chunks;
    }

    /** The rendering is created after the end offsets are known, so that it has every prefix that the changes use. */
    public Opened dataset(
            Caller caller,
            Store store,
            Dataset dataset,
            Start start,
            Supplier<Rendering> rendering,
            boolean latestOnly) {
        FeedToken token = start.token() == null ? null : FeedToken.decode(start.token());
        long[] ends = ends(dataset.partitions(), start);
        Source source = new DatasetFeedSource(
                dataset,
                token == null ? Slice.ALL : token.slice(),
                rendering.get(),
                () -> caller.require(
                        Action.READ,
                        store.name(),
                        catalogue.stores().current(dataset).name()),
                latestOnly ? ids -> reads.parts(Scope.of(store, dataset, watermarks.now()), ids) : null);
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
    public Opened merged(
            Caller caller,
            Store store,
            long @Nullable [] only,
            boolean clusters,
            Start start,
            Function<long[], Rendering> rendering) {
        long[] ends = ends(topics.journal(), start);
        MergedFeedSource source = new MergedFeedSource(
                catalogue,
                watermarks,
                reads,
                topics.journal(),
                new MergedFeedSource.MergedFeedQuery(caller, store, only, clusters),
                rendering);
        return open(source, start, start.token() == null ? null : source.offsets(start.token()), ends);
    }

    /** Reads an opened feed newest first: from its token or time if it has one, or else from its end. */
    public ReverseFeedReader reverse(Opened opened, Start start) {
        Source source = opened.cursor.source();
        boolean fromEnd = opened.reset || (start.token() == null && start.time() == null);
        return new ReverseFeedReader(
                source, chunks, fromEnd ? ends(source.partitions(), start) : opened.cursor.offsets());
    }

    /** Advances a cursor's end offsets to every write acknowledged so far, and returns whether any moved. */
    public boolean extend(Cursor cursor) {
        return cursor.extend(watermarks.ends(cursor.source().partitions()));
    }

    private long[] ends(List<TopicPartition> partitions, Start start) {
        return start.eventual() ? watermarks.settled(partitions) : watermarks.ends(partitions);
    }

    private Opened open(Source source, Start start, long @Nullable [] given, long[] ends) {
        long[] offsets = new long[ends.length];
        if (given != null) {
            if (given.length != ends.length
                    || (beyond(given, ends) && beyond(given, watermarks.highWatermarks(source.partitions())))) {
                throw Problem.invalid("the token lies past the end of this feed; start again without one");
            }
            offsets = given;
        } else if (start.token() == null && start.time() != null) {
            offsets = start.time().equals(Start.NOW)
                    ? watermarks.settled(source.partitions())
                    : watermarks.at(source.partitions(), start.time());
        }
        return new Opened(new Cursor(source, chunks, offsets, ends), start.token() != null && given == null);
    }

    private static boolean beyond(long[] offsets, long[] ends) {
        return IntStream.range(0, ends.length).anyMatch(i -> offsets[i] > ends[i]);
    }
}
