package dev.millrace.query.routes;

import dev.millrace.platform.Platform;
import dev.millrace.platform.catalogue.Dataset;
import dev.millrace.platform.catalogue.Store;
import dev.millrace.platform.log.Ends;
import dev.millrace.platform.runtime.Hurry;
import dev.millrace.platform.views.Scope;
import dev.millrace.query.read.Reads;
import dev.millrace.query.read.Steps;
import dev.millrace.schemas.json.Json;
import dev.millrace.schemas.json.JsonOutput;
import dev.millrace.schemas.problem.Problem;
import dev.millrace.schemas.stored.FeedToken;
import dev.millrace.schemas.stored.ListingToken;
import dev.millrace.schemas.stored.Part;
import dev.millrace.schemas.stored.Slice;
import dev.millrace.schemas.wire.Rendering;
import dev.millrace.web.access.Action;
import dev.millrace.web.http.ArrayWriter;
import dev.millrace.web.http.Call;
import dev.millrace.web.http.Paging;
import dev.millrace.web.http.Reply;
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
    private static final String WOD = "/stores/{store}/datasets/{dataset}/entities";
    private static final String CHANGES_TOKEN = "Millrace-Changes-Token";

    private final Platform platform;
    private final Reads reads;

    public ListingRoutes(Platform platform, Reads reads) {
        this.platform = platform;
        this.reads = reads;
    }

    public RouterFunction<ServerResponse> routes(Handlers handlers) {
        return RouterFunctions.route()
                .GET(WOD, handlers.blocking(this::wod))
                .GET(WOD + "/partitions", handlers.blocking(this::partitions))
                .GET(WOD + "/history", handlers.blocking(call -> history(call, Rendering.Format.WOD)))
                .add(UdaPaths.onEveryStore(RouterFunctions.route()
                        .GET("/datasets/{dataset}/entities", handlers.inline(this::uda))
                        .GET(
                                "/datasets/{dataset}/entities/history",
                                handlers.blocking(call -> history(call, Rendering.Format.UDA)))
                        .build()))
                .build();
    }

    private Reply uda(Call call) {
        Dataset dataset = call.dataset(Action.READ);
        Rendering.Format format = Paging.udaFormat(call);
        String id = call.parameter("id");
        if (id != null) {
            return one(call, dataset, id, format);
        }
        Hurry.giveWay();
        if (call.flag("reverse")) {
            throw Problem.invalid("entities are listed by id, in one direction; 'reverse' is for /changes");
        }
        long limit = call.limit("limit");
        ListingToken from = position(call, dataset, call.parameter("from", "since"));
        Reply reply = listing(call, dataset, from, limit, format).uda(from.after(), limit);
        return withHeaders(
                reply, from, restarted(dataset, call.parameter("from", "since")), "universal-data-api-fullsync");
    }

    private Reply one(Call call, Dataset dataset, String id, Rendering.Format format) {
        Part part = live(call, dataset, id);
        if (part == null) {
            throw Problem.notFound(
                    "there is no entity " + Problem.quote(id) + " in the dataset " + Problem.quote(dataset.name()));
        }
        if (call.flag("exact")) {
            JsonOutput out = new JsonOutput();
            Rendering.expanded(Rendering.Format.EXACT).part(part, out);
            return Reply.bytes(Reply.JSON, out.toBytes());
        }
        return format == Rendering.Format.UDA
                ? Reply.bytes(Reply.JSON, part.encoded().json()).header("Vary", "Accept")
                : Graphs.reply(Reply.JSON_LD, List.of(part.encoded().entity()));
    }

    private Reply wod(Call call) {
        Dataset dataset = call.dataset(Action.READ);
        String id = call.parameter("id");
        if (id != null) {
            Part part = live(call, dataset, id);
            Rendering rendering = call.rendering(Rendering.Format.WOD, call.store(), dataset.id());
            return Reply.written(Reply.JSON, ArrayWriter.withContext(rendering, element -> {
                if (part != null) {
                    rendering.part(part, element.get());
                }
                return false;
            }));
        }
        ListingToken from = position(call, dataset, Paging.token(call));
        Reply reply = listing(call, dataset, from, call.limit("take"), Rendering.Format.WOD)
                .wod(call, from.after());
        return withHeaders(reply, from, restarted(dataset, Paging.token(call)), "x-wod-full-sync");
    }

    private Reply partitions(Call call) {
        Dataset dataset = call.dataset(Action.READ);
        List<Long> ends = feedEnds(call, dataset);
        return Paging.slices(call, slice -> new ListingToken(new FeedToken(dataset.id(), slice, ends), "").encode());
    }

    private @Nullable Part live(Call call, Dataset dataset, String id) {
        Store store = call.store();
        Part part = reads.part(Scope.of(store, dataset, call.ends()), call.uri(store, id));
        return part == null || part.encoded().deleted() ? null : part;
    }

    private ListingToken position(Call call, Dataset dataset, @Nullable String token) {
        ListingToken given = token == null ? null : ListingToken.decode(token);
        return given != null && given.changes().dataset() == dataset.id()
                ? given
                : new ListingToken(
                        new FeedToken(
                                dataset.id(),
                                given == null ? Slice.ALL : given.changes().slice(),
                                feedEnds(call, dataset)),
                        "");
    }

    private static boolean restarted(Dataset dataset, @Nullable String token) {
        return token != null && ListingToken.decode(token).changes().dataset() != dataset.id();
    }

    /**
     * Where the feed must be followed from. A listing that does not wait for the views may lack any change, so then it is
     * the start.
     */
    private List<Long> feedEnds(Call call, Dataset dataset) {
        long[] ends = call.eventual()
                ? new long[dataset.partitions().size()]
                : platform.watermarks().settled(dataset.partitions());
        return Arrays.stream(ends).boxed().toList();
    }

    private static Reply withHeaders(Reply reply, ListingToken from, boolean restarted, String resetHeader) {
        return reply.header(CHANGES_TOKEN, from.changes().encode())
                .header(resetHeader, restarted ? "true" : null)
                .header("Vary", "Accept");
    }

    private Listing<Part> listing(Call call, Dataset dataset, ListingToken from, long limit, Rendering.Format format) {
        Store store = call.store();
        // A barrier taken after the feed's ends, so that the listing holds every change before them.
        Ends ends = call.eventual() ? Ends.EVENTUAL : platform.watermarks().now();
        platform.catalogue().await(ends);
        Scope scope = Scope.of(store, dataset, ends);
        Rendering rendering = call.rendering(format, store, dataset.id());
        Slice slice = from.changes().slice();
        return new Listing<>(
                rendering,
                after ->
                        Steps.convert(reads.list(scope, "", after, limit), (int) Math.min(limit, Reads.STEP), parts -> {
                            platform.catalogue().stores().current(dataset);
                            return parts.stream()
                                    .filter(part -> slice.count() == 1
                                            || slice.holds(part.encoded().id()))
                                    .toList();
                        }),
                part -> part.encoded().id(),
                (part, element) -> rendering.part(part, element.get()),
                last -> new ListingToken(from.changes(), last).encode());
    }

    private Reply history(Call call, Rendering.Format format) {
        Dataset dataset = call.dataset(Action.READ);
        Store store = call.store();
        Scope scope = Scope.of(store, dataset, call.ends());
        String id = call.uri(store, call.requiredParameter("id"));
        if (reads.part(scope, id) == null) {
            throw Problem.notFound(
                    "the dataset " + Problem.quote(dataset.name()) + " has never held " + Problem.quote(id));
        }
        Rendering rendering = call.rendering(format, store, dataset.id());
        Listing<Part> versions = new Listing<>(
                rendering,
                after -> reads.history(scope, id, Long.MAX_VALUE - Places.number(after)),
                part -> Places.of(Long.MAX_VALUE - part.version()),
                (part, element) -> writeVersion(rendering, part, element.get()),
                Places::token);
        return format == Rendering.Format.WOD
                ? versions.wod(call, Places.read(Paging.token(call)))
                : versions.uda(Places.read(call.parameter("from", "since")), call.limit("limit"));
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
