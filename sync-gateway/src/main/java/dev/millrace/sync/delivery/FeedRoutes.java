package dev.millrace.sync.delivery;

import static java.util.Objects.requireNonNull;

import dev.millrace.platform.catalogue.Dataset;
import dev.millrace.platform.catalogue.PeerHeader;
import dev.millrace.platform.catalogue.PeerLinks;
import dev.millrace.platform.catalogue.Store;
import dev.millrace.platform.runtime.Deadline;
import dev.millrace.platform.runtime.Threads;
import dev.millrace.platform.views.ReadScope;
import dev.millrace.query.read.ReadService;
import dev.millrace.query.read.SameAsParameter;
import dev.millrace.schemas.entity.SameAs;
import dev.millrace.schemas.problem.Problem;
import dev.millrace.schemas.stored.FeedToken;
import dev.millrace.sync.feed.FeedCursor;
import dev.millrace.sync.feed.FeedService;
import dev.millrace.sync.feed.ReverseFeedReader;
import dev.millrace.sync.log.TailReader;
import dev.millrace.sync.subscribers.SubscriberPositions;
import dev.millrace.web.access.Action;
import dev.millrace.web.http.JsonArrayWriter;
import dev.millrace.web.http.Reply;
import dev.millrace.web.http.RequestContext;
import dev.millrace.web.http.StreamedBody;
import dev.millrace.web.http.WodPaging;
import dev.millrace.web.routing.Handlers;
import dev.millrace.web.routing.UdaPaths;
import io.micrometer.core.instrument.MeterRegistry;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.Executor;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.Consumer;
import java.util.function.Function;
import java.util.function.Supplier;
import java.util.function.UnaryOperator;
import org.jspecify.annotations.Nullable;
import org.springframework.web.reactive.function.server.RouterFunction;
import org.springframework.web.reactive.function.server.RouterFunctions;
import org.springframework.web.reactive.function.server.ServerResponse;

/** The routes of a dataset's feed and of a store's merged feed, for both protocols. */
public final class FeedRoutes {
    private static final String WOD_PATH = "/stores/{store}/datasets/{dataset}/changes";

    private static final Duration CHANGE_COUNT_TIMEOUT = Duration.ofSeconds(1);

    private final ReadService reads;
    private final FeedService sources;
    private final TailReader tail;
    private final PeerLinks peers;
    private final SubscriberPositions subscribers;
    private final Executor changeCountExecutor = Threads.pool("change-count", 8);
    private final AtomicInteger openStreams = new AtomicInteger();

    public FeedRoutes(
            ReadService reads,
            FeedService sources,
            TailReader tail,
            SubscriberPositions subscribers,
            PeerLinks peers,
            MeterRegistry meters) {
        this.peers = peers;

        this.reads = reads;
        this.sources = sources;
        this.tail = tail;
        this.subscribers = subscribers;
        meters.gauge("millrace.feed.streams", openStreams);
    }

    public RouterFunction<ServerResponse> routes(Handlers handlers) {
        return RouterFunctions.route()
                .GET(WOD_PATH, handlers.blocking(call -> dataset(new FeedRequest(call, true))))
                .GET(WOD_PATH + "/partitions", handlers.blocking(FeedRoutes::partitions))
                .GET("/uda/{store}/changes", handlers.blocking(call -> merged(new FeedRequest(call, false))))
                .GET("/stores/{store}/changes", handlers.blocking(call -> merged(new FeedRequest(call, true))))
                .add(UdaPaths.onEveryStore(RouterFunctions.route()
                        .GET(
                                "/datasets/{dataset}/changes",
                                handlers.blocking(call -> dataset(new FeedRequest(call, false))))
                        .build()))
                .build();
    }

    private static Reply partitions(RequestContext call) {
        Dataset dataset = call.dataset(Action.READ);
        return WodPaging.slices(
                call,
                slice -> FeedToken.start(
                                dataset.id(), slice, dataset.partitions().size())
                        .encode());
    }

    private Reply dataset(FeedRequest request) {
        RequestContext call = request.call();
        Dataset dataset = call.dataset(Action.READ);
        Store store = call.store();
        call.refuse("a dataset's feed; see the merged feed", "sameas", "dataset");
        PeerHeader asker = PeerHeader.parse(call.header(PeerHeader.NAME));
        String originName = asker != null || call.flag("origins") ? peers.nameOf(dataset) : null;
        Supplier<FeedService.OpenedFeed> open = () -> sources.openDataset(
                call.caller(),
                store,
                dataset,
                request.start(),
                () -> request.rendering(store, dataset.id()),
                call.flag("latestOnly"),
                originName);
        FeedService.OpenedFeed opened = open.get();
        if (call.flag("reverse")) {
            return reverse(request, opened);
        }
        Consumer<long[]> progress = subscribers.tracker(store, dataset, call.caller(), call.parameter("subscriber"));
        UnaryOperator<Reply> withHeaders = reply -> asker != null
                ? reply.header(
                        PeerHeader.NAME,
                        peers.describe(store, dataset, asker.get("address"))
                                .header()
                                .text())
                : reply.header("x-wod-change-count", request.wod() ? changeCount(call, store, dataset) : null);
        return deliver(request, opened, open, progress, withHeaders);
    }

    /** The feed does not need the views, so the count is omitted if they do not answer in time. */
    private @Nullable String changeCount(RequestContext call, Store store, Dataset dataset) {
        var counts = call.executor()
                .submit(changeCountExecutor, () -> reads.counts(ReadScope.of(store, dataset, call.readBarrier())));
        if (!Threads.awaitDone(counts, CHANGE_COUNT_TIMEOUT) || counts.isCompletedExceptionally()) {
            counts.cancel(false);
            return null;
        }
        return Long.toString(requireNonNull(counts.join().get(dataset.id())).changes());
    }

    private Reply merged(FeedRequest request) {
        RequestContext call = request.call();
        Store store = call.store();
        SameAs sameAs = SameAsParameter.parse(call.parameter(SameAsParameter.NAME));
        if (sameAs == SameAs.OUTGOING) {
            throw Problem.invalid("a merged feed follows whole clusters or none: use sameas=both");
        }
        if (call.flag("reverse")) {
            throw Problem.invalid("a merged feed shows the present, and cannot be read in reverse");
        }
        List<String> names = call.parameters("dataset");
        long[] only = names.isEmpty() ? null : call.scope(List.of(store), names).datasets();
        Supplier<FeedService.OpenedFeed> open = () -> sources.openMerged(
                call.caller(),
                store,
                only,
                sameAs == SameAs.BOTH,
                request.start(),
                datasets -> request.rendering(store, datasets));
        return deliver(
                request,
                open.get(),
                open,
                subscribers.tracker(store, null, call.caller(), call.parameter("subscriber")),
                reply -> reply.header(PeerHeader.NAME, call.isPeer() ? PeerHeader.BASIC.text() : null));
    }

    private Reply deliver(
            FeedRequest request,
            FeedService.OpenedFeed opened,
            Supplier<FeedService.OpenedFeed> reopen,
            Consumer<long[]> progress,
            UnaryOperator<Reply> withHeaders) {
        FeedCursor cursor = opened.cursor();
        progress.accept(cursor.offsets());
        if (request.type().equals(FeedRequest.EVENTS)) {
            StreamedBody events =
                    new FeedEventStream(request.call().executor(), cursor, tail, opened.reset(), progress, openStreams);
            return request.withFeedHeaders(
                            Reply.stream(FeedRequest.EVENTS, request.compressed(events)), opened.reset(), true)
                    .header("X-Accel-Buffering", "no");
        }
        Duration wait = request.longPollTimeout();
        FeedPageResponse page = new FeedPageResponse(request, sources, cursor, opened.reset());
        if (page.empty() && !wait.isZero() && !opened.reset()) {
            Function<FeedCursor, FeedPageResponse> again =
                    later -> new FeedPageResponse(request, sources, later, false);
            return Reply.later(new FeedLongPoll(
                            request.call().executor(),
                            tail,
                            Deadline.after(wait),
                            again,
                            found -> withHeaders.apply(found.reply()),
                            () -> {
                                FeedService.OpenedFeed reopened = reopen.get();
                                return new FeedPageResponse(request, sources, reopened.cursor(), reopened.reset());
                            })
                    .start(cursor));
        }
        return withHeaders.apply(page.reply());
    }

    private Reply reverse(FeedRequest request, FeedService.OpenedFeed opened) {
        if (request.wod() || request.expanded() || request.call().integer("wait", 0) != 0) {
            throw Problem.invalid("'reverse' goes with plain pages of the Universal Data API");
        }
        ReverseFeedReader feed = sources.reverse(opened, request.start());
        AtomicLong remaining = new AtomicLong(request.limit());
        Reply reply = Reply.written(request.type(), JsonArrayWriter.withContext(feed.rendering(), element -> {
            List<byte[]> elements = remaining.get() == 0 ? List.of() : feed.next(remaining.get());
            elements.forEach(bytes -> element.get().raw(bytes));
            remaining.addAndGet(-elements.size());
            if (elements.isEmpty()) {
                feed.rendering().continuation(feed.token(), element.get());
            }
            return !elements.isEmpty();
        }));
        return request.withFeedHeaders(reply, opened.reset(), false);
    }
}
