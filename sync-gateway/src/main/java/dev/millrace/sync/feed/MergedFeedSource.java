package dev.millrace.sync.feed;

import dev.millrace.platform.catalogue.Catalogue;
import dev.millrace.platform.catalogue.CatalogueSnapshot;
import dev.millrace.platform.catalogue.Store;
import dev.millrace.platform.log.HubTopics;
import dev.millrace.platform.log.ReadBarrier;
import dev.millrace.platform.log.Watermarks;
import dev.millrace.platform.memory.MemoryScope;
import dev.millrace.platform.views.ReadScope;
import dev.millrace.query.read.ReadService;
import dev.millrace.schemas.problem.Problem;
import dev.millrace.schemas.stored.Token;
import dev.millrace.schemas.wire.Rendering;
import dev.millrace.sync.log.LogChunk;
import dev.millrace.web.access.Caller;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.function.Function;
import org.apache.kafka.common.TopicPartition;
import org.jspecify.annotations.Nullable;

/**
 * A store's merged feed. The journal says which subjects changed, and each is looked up in its current state, which is
 * at least as new as the record. Any later change has a later record, so a subscriber converges on what lookups return.
 *
 * <p>{@link ClusterPlanner} has the rules for sameAs clusters.
 */
final class MergedFeedSource implements FeedSource {
    /** The datasets that a token covers, and the id of the newest dataset in the store at the time. */
    private record SelectionState(DatasetSelection selection, long newest) {}

    /**
     * What a subscriber asks of a merged feed.
     *
     * @param only dataset ids in ascending order; null means all that the caller may read
     */
    record MergedFeedQuery(Caller caller, Store store, long @Nullable [] only, boolean clusters) {}

    private final Catalogue catalogue;
    private final Watermarks watermarks;
    private final ReadService reads;
    private final List<TopicPartition> journal;
    private final Caller caller;
    private final Store store;
    private final long @Nullable [] only;
    private final boolean clusters;
    private final Rendering rendering;
    private final TopicPartition links;
    private final ClusterCache cache;
    private final long horizon;
    private volatile SelectionState state;
    private FeedProgress progress = new FeedProgress();

    /** {@code horizon} is as for {@link ClusterPlanner}. */
    MergedFeedSource(
            Catalogue catalogue,
            Watermarks watermarks,
            ReadService reads,
            HubTopics topics,
            ClusterCache cache,
            MergedFeedQuery query,
            long horizon,
            Function<long[], Rendering> rendering) {
        this.cache = cache;
        this.horizon = horizon;
        this.links = topics.links().get(topics.storePartition(query.store().id()));
        this.catalogue = catalogue;
        this.watermarks = watermarks;
        this.reads = reads;
        this.journal = topics.journal();
        this.caller = query.caller();
        this.store = query.store();
        this.only = query.only();
        this.clusters = query.clusters();
        this.state = current();
        this.rendering = rendering.apply(state.selection.ids());
    }

    private MergedFeedSource(MergedFeedSource other) {
        this.catalogue = other.catalogue;
        this.watermarks = other.watermarks;
        this.reads = other.reads;
        this.journal = other.journal;
        this.links = other.links;
        this.cache = other.cache;
        this.caller = other.caller;
        this.store = other.store;
        this.only = other.only;
        this.clusters = other.clusters;
        this.horizon = other.horizon;
        this.rendering = other.rendering;
        this.state = other.state;
        this.progress = other.progress.copy();
    }

    private SelectionState current() {
        CatalogueSnapshot stores = catalogue.stores();
        long[] all = stores.datasetIds(store);
        return new SelectionState(
                DatasetSelection.of(stores.datasets(store), store, caller, only),
                all.length == 0 ? 0 : all[all.length - 1]);
    }

    /** Takes on a token's progress and returns its offsets, or null if it is from another feed or for other datasets. */
    long @Nullable [] resume(String text) {
        Token token = Token.decode(text, Token.Kind.MERGED, 5, 0);
        List<Long> numbers = token.numbers();
        boolean same = numbers.get(0) == store.id()
                && numbers.get(1) == (clusters ? 1 : 0)
                && numbers.get(3) == state.selection.hash(numbers.get(2));
        if (!same) {
            return null;
        }
        long[] offsets = numbers.stream().skip(4).mapToLong(Long::longValue).toArray();
        try {
            progress = FeedProgress.decode(token.texts(), offsets);
        } catch (IllegalArgumentException e) {
            throw Token.malformed(text);
        }
        return offsets;
    }

    @Override
    public String token(long[] offsets) {
        SelectionState now = state;
        List<Long> numbers =
                new ArrayList<>(List.of(store.id(), clusters ? 1L : 0L, now.newest, now.selection.hash(now.newest)));
        Arrays.stream(offsets).forEach(numbers::add);
        return new Token(Token.Kind.MERGED, numbers, progress.encode(offsets)).encode();
    }

    @Override
    public List<TopicPartition> partitions() {
        return journal;
    }

    @Override
    public Rendering rendering() {
        return rendering;
    }

    @Override
    public int emit(LogChunk chunk, int from, int to, FeedSink sink) {
        // The read barrier is later than the chunk, so the catalogue knows every dataset in it.
        ReadBarrier ends = watermarks.barrierAfter(chunk.partition(), chunk.offset(to - 1));
        catalogue.await(ends);
        check();
        SelectionState now = state;
        ClusterView view = new ClusterView(
                reads,
                new ReadScope(List.of(store), now.selection.ids(), ends),
                cache,
                now.selection.hash(Long.MAX_VALUE),
                journal,
                links);
        MergedEmitter emitter = new MergedEmitter(view, chunk, sink, rendering);
        MemoryScope fetched = new MemoryScope();
        try {
            return fetched.replace(
                    () -> clusters ? emitter.clusters(from, to, progress, horizon) : emitter.subjects(from, to));
        } finally {
            fetched.release();
        }
    }

    @Override
    public FeedSource copy() {
        return new MergedFeedSource(this);
    }

    @Override
    public void advance(long[] offsets) {
        progress.advance(offsets);
    }

    @Override
    public int unfinishedPartition() {
        FeedProgress.UnfinishedRecord record = progress.unfinished();
        return record == null ? -1 : record.partition();
    }

    @Override
    public boolean canEmitWithoutBlocking(LogChunk chunk) {
        return false;
    }

    @Override
    public boolean skipsSuperseded() {
        return false;
    }

    @Override
    public void check() {
        caller.check();
        SelectionState before = state;
        SelectionState now = current();
        if (catalogue.stores().store(store.id()) == null
                || now.selection.hash(before.newest) != before.selection.hash(before.newest)) {
            throw Problem.notFound(
                    "a dataset of this merged feed has been deleted, or the grants on them have changed");
        }
        state = now.newest > before.newest ? now : before;
    }
}
