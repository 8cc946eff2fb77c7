package dev.millrace.query.routes;

import static java.util.Objects.requireNonNullElse;

import dev.millrace.platform.catalogue.Catalogue;
import dev.millrace.platform.catalogue.Dataset;
import dev.millrace.platform.catalogue.PeerHeader;
import dev.millrace.platform.catalogue.Store;
import dev.millrace.platform.log.ReadBarrier;
import dev.millrace.platform.log.Watermarks;
import dev.millrace.platform.runtime.InlineAttempt;
import dev.millrace.platform.views.ReadScope;
import dev.millrace.platform.views.SubjectShard;
import dev.millrace.query.read.LazyIterators;
import dev.millrace.query.read.ReadService;
import dev.millrace.schemas.entity.Vocabulary;
import dev.millrace.schemas.json.Json;
import dev.millrace.schemas.json.JsonOutput;
import dev.millrace.schemas.problem.Problem;
import dev.millrace.schemas.stored.FeedToken;
import dev.millrace.schemas.stored.ListingToken;
import dev.millrace.schemas.stored.Part;
import dev.millrace.schemas.stored.Slice;
import dev.millrace.schemas.wire.Rendering;
import dev.millrace.web.access.Action;
import dev.millrace.web.http.JsonArrayWriter;
import dev.millrace.web.http.Reply;
import dev.millrace.web.http.RequestContext;
import dev.millrace.web.http.WodPaging;
import dev.millrace.web.routing.Handlers;
import dev.millrace.web.routing.UdaPaths;
import java.time.Instant;
import java.util.Arrays;
import java.util.List;
import org.jspecify.annotations.Nullable;
import org.springframework.web.reactive.function.server.RouterFunction;
import org.springframework.web.reactive.function.server.RouterFunctions;
import org.springframework.web.reactive.function.server.ServerResponse;

/** The entities of one dataset: all of them, one by its id, and the versions of one. */
public final class ListingRoutes {
    private static final String WOD_PATH = "/stores/{store}/datasets/{dataset}/entities";
    private static final String CHANGES_TOKEN_HEADER = "Millrace-Changes-Token";

    private final Catalogue catalogue;
    private final Watermarks watermarks;
    private final ReadService reads;

    public ListingRoutes(Catalogue catalogue, Watermarks watermarks, ReadService reads) {
        this.catalogue = catalogue;
        this.watermarks = watermarks;
        this.reads = reads;
    }

    public RouterFunction<ServerResponse> routes(Handlers handlers) {
        return RouterFunctions.route()
                .GET(WOD_PATH, handlers.blocking(this::wod))
                .GET(WOD_PATH + "/partitions", handlers.blocking(this::partitions))
                .GET(WOD_PATH + "/history", handlers.blocking(call -> history(call, Rendering.Format.WOD)))
                .add(UdaPaths.onEveryStore(RouterFunctions.route()
                        .GET("/datasets/{dataset}/entities", handlers.inline(this::uda))
                        .GET(
                                "/datasets/{dataset}/entities/history",
                                handlers.blocking(call -> history(call, Rendering.Format.UDA)))
                        .build()))
                .build();
    }

    private Reply uda(RequestContext call) {
        Dataset dataset = call.dataset(Action.READ);
        refuseIgnored(call);
        Rendering.Format format = WodPaging.udaFormat(call);
        String id = call.parameter("id");
        if (id != null) {
            return oneEntity(call, dataset, id, format);
        }
        InlineAttempt.abort();

        long limit = call.pageSize();
        ListingToken from = position(call, dataset, call.token());
        Reply reply = listing(call, dataset, from, limit, format).uda(from.after(), limit);
        return withHeaders(call, reply, from, restarted(dataset, call.token()), "universal-data-api-fullsync");
    }

    private Reply oneEntity(RequestContext call, Dataset dataset, String id, Rendering.Format format) {
        Part part = livePart(call, dataset, id);
        if (part == null) {
            throw Problem.notFound(
                    "there is no entity " + Problem.quote(id) + " in the dataset " + Problem.quote(dataset.name()));
        }
        byte[] body = part.encoded().json();
        boolean jsonLd = format == Rendering.Format.JSON_LD && !call.flag("exact");
        if (jsonLd || call.flag("exact") || call.flag("etags")) {
            Rendering rendering = Rendering.expanded(call.flag("exact") ? Rendering.Format.EXACT : format);
            JsonOutput out = new JsonOutput();
            (call.flag("etags") ? rendering.withEtags() : rendering).part(part, out);
            body = jsonLd ? withJsonLdContext(out.toBytes()) : out.toBytes();
        }
        return Reply.bytes(jsonLd ? Reply.JSON_LD : Reply.JSON, body)
                .header("ETag", "\"" + part.etag() + "\"")
                .header("Vary", "Accept");
    }

    private static byte[] withJsonLdContext(byte[] node) {
        return new JsonOutput(node.length + 64)
                .raw('{')
                .members(Json.object("@context", Json.object("core", Vocabulary.UDA)))
                .raw(',')
                .raw(node, 1, node.length)
                .toBytes();
    }

    private static void refuseIgnored(RequestContext call) {
        if (call.flag("reverse")) {
            throw Problem.invalid("entities are listed by id, in one direction; 'reverse' is for /changes");
        }
        call.refuse(
                "a dataset's entities; see /query and /changes",
                "at",
                "sameas",
                "subject",
                "text",
                "connected-to",
                "start",
                "ids",
                "offset",
                "skip",
                "filter",
                "where",
                "sort",
                "orderBy",
                "asOf",
                "deleted",
                "includeDeleted");
        if (!requireNonNullElse(call.parameter("page"), "1").equals("1")
                || "desc".equalsIgnoreCase(call.parameter("order"))) {
            call.refuse("a listing, which is in order of id and continues by a token", "page", "order");
        }
    }

    private Reply wod(RequestContext call) {
        Dataset dataset = call.dataset(Action.READ);
        refuseIgnored(call);
        String id = call.parameter("id");
        if (id != null) {
            Part part = livePart(call, dataset, id);
            Rendering rendering = call.rendering(Rendering.Format.WOD, call.store(), dataset.id());
            return Reply.written(Reply.JSON, JsonArrayWriter.withContext(rendering, element -> {
                if (part != null) {
                    rendering.part(part, element.get());
                }
                return false;
            }));
        }
        ListingToken from = position(call, dataset, WodPaging.token(call));
        Reply reply = listing(call, dataset, from, call.pageSize(), Rendering.Format.WOD)
                .wod(from.after(), call.pageSize(), WodPaging.wantsContinuation(call));
        return withHeaders(call, reply, from, restarted(dataset, WodPaging.token(call)), "x-wod-full-sync");
    }

    private Reply partitions(RequestContext call) {
        Dataset dataset = call.dataset(Action.READ);
        List<Long> ends = feedEnds(call, dataset);
        return WodPaging.slices(
                call,
                slice -> new ListingToken(new FeedToken(dataset.id(), slice, ends), SubjectShard.BEFORE_FIRST_ID)
                        .encode());
    }

    private @Nullable Part livePart(RequestContext call, Dataset dataset, String id) {
        Store store = call.store();
        Part part = reads.part(ReadScope.of(store, dataset, call.readBarrier()), call.uri(store, id));
        return part == null || part.encoded().deleted() ? null : part;
    }

    private ListingToken position(RequestContext call, Dataset dataset, @Nullable String token) {
        ListingToken given = token == null ? null : ListingToken.decode(token);
        return given != null && given.changes().dataset() == dataset.id()
                ? given
                : new ListingToken(
                        new FeedToken(
                                dataset.id(),
                                given == null ? Slice.ALL : given.changes().slice(),
                                feedEnds(call, dataset)),
                        SubjectShard.BEFORE_FIRST_ID);
    }

    private static boolean restarted(Dataset dataset, @Nullable String token) {
        return token != null && ListingToken.decode(token).changes().dataset() != dataset.id();
    }

    /**
     * The offsets from which to follow the feed after a listing. An eventually consistent listing may lack any change, so
     * its feed starts at the beginning.
     */
    private List<Long> feedEnds(RequestContext call, Dataset dataset) {
        long[] ends = call.eventual()
                ? new long[dataset.partitions().size()]
                : catalogue
                        .largeWrites()
                        .committedEnds(dataset.id(), watermarks.transactionBoundaries(dataset.partitions()));
        return Arrays.stream(ends).boxed().toList();
    }

    private static Reply withHeaders(
            RequestContext call, Reply reply, ListingToken from, boolean restarted, String resetHeader) {
        return reply.header(CHANGES_TOKEN_HEADER, from.changes().encode())
                .header(resetHeader, restarted ? "true" : null)
                .header(PeerHeader.NAME, call.isPeer() ? PeerHeader.BASIC.text() : null)
                .header("Vary", "Accept, " + PeerHeader.NAME);
    }

    private PagedResponse<Part> listing(
            RequestContext call, Dataset dataset, ListingToken from, long limit, Rendering.Format format) {
        Store store = call.store();
        // The barrier is taken after the feed's offsets, so the listing has every change before them.
        ReadBarrier ends = call.eventual() ? ReadBarrier.EVENTUAL : watermarks.barrier();
        catalogue.await(ends);
        ReadScope scope = ReadScope.of(store, dataset, ends);
        Rendering rendering = call.rendering(format, store, dataset.id());
        Slice slice = from.changes().slice();
        return new PagedResponse<>(
                rendering,
                after -> LazyIterators.expand(reads.list(scope, SubjectShard.ALL_IDS, after, limit), part -> {
                    catalogue.stores().current(dataset);
                    return slice.count() == 1 || slice.holds(part.encoded().id()) ? List.of(part) : List.of();
                }),
                part -> part.encoded().id(),
                (part, element) -> rendering.part(part, element.get()),
                last -> new ListingToken(from.changes(), last).encode());
    }

    private Reply history(RequestContext call, Rendering.Format format) {
        Dataset dataset = call.dataset(Action.READ);
        Store store = call.store();
        call.refuse("an entity's history", "at", "reverse", "start", "sameas", "offset", "skip");
        ReadScope scope = ReadScope.of(store, dataset, call.readBarrier());
        String id = call.uri(store, call.requiredParameter("id"));
        if (reads.part(scope, id) == null) {
            throw Problem.notFound(
                    "the dataset " + Problem.quote(dataset.name()) + " has never held " + Problem.quote(id));
        }
        Rendering rendering = call.rendering(format, store, dataset.id());
        PagedResponse<Part> versions = new PagedResponse<>(
                rendering,
                after -> reads.history(scope, id, Long.MAX_VALUE - QueryPositions.toNumber(after)),
                part -> QueryPositions.ofNumber(Long.MAX_VALUE - part.version()),
                (part, element) -> writeVersion(rendering, part, element.get()),
                QueryPositions::encode);
        return format == Rendering.Format.WOD
                ? versions.wod(
                        QueryPositions.decode(WodPaging.token(call)),
                        call.pageSize(),
                        WodPaging.wantsContinuation(call))
                : versions.uda(QueryPositions.decode(call.token()), call.pageSize());
    }

    private static void writeVersion(Rendering rendering, Part part, JsonOutput out) {
        Instant recorded = Instant.EPOCH.plusNanos(part.encoded().recorded());
        boolean wod = rendering.format() == Rendering.Format.WOD;
        rendering.entity(
                part.encoded(),
                Json.object("@etag", wod ? part.etag() : null, "@version", part.version(), "@recorded", recorded),
                out);
    }
}
