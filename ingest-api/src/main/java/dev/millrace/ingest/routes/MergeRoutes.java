package dev.millrace.ingest.routes;

import dev.millrace.ingest.core.WriterNotes;
import dev.millrace.ingest.submit.WriteService;
import dev.millrace.platform.catalogue.Catalogue;
import dev.millrace.platform.catalogue.CatalogueNames;
import dev.millrace.platform.catalogue.Dataset;
import dev.millrace.platform.catalogue.Store;
import dev.millrace.schemas.json.Json;
import dev.millrace.schemas.problem.Problem;
import dev.millrace.web.access.Action;
import dev.millrace.web.http.Reply;
import dev.millrace.web.http.RequestContext;
import dev.millrace.web.routing.Handlers;
import org.springframework.web.reactive.function.server.RouterFunction;
import org.springframework.web.reactive.function.server.RouterFunctions;
import org.springframework.web.reactive.function.server.ServerResponse;

/** The merge operations of Web of Data. */
public final class MergeRoutes {
    private static final String OPERATIONS = "/stores/{store}/datasets/{dataset}/merge-operations";

    private final Catalogue catalogue;
    private final WriteService writes;

    public MergeRoutes(Catalogue catalogue, WriteService writes) {
        this.catalogue = catalogue;
        this.writes = writes;
    }

    public RouterFunction<ServerResponse> routes(Handlers handlers) {
        return RouterFunctions.route()
                .POST(OPERATIONS, handlers.blocking(this::start))
                .GET(OPERATIONS + "/{operation}", handlers.blocking(this::get))
                .build();
    }

    private Reply start(RequestContext call) {
        Dataset target = call.dataset(Action.WRITE);
        Store store = call.store();
        call.allowOnly();
        call.refuseConditions();
        Json.Obj body = call.jsonObject();
        String name = body.requiredText("dataset");
        for (Json.Member member : body.members()) {
            if (!member.name().matches("dataset|id|status") && member.value() != Json.Word.NULL) {
                throw Problem.invalid("a merge makes this dataset equal to the other, and does not know the member "
                        + Problem.quote(member.name()) + "; nothing was changed");
            }
        }
        call.caller().require(Action.READ, store.name(), name);
        Dataset source = catalogue.stores().find(store, name);
        if (source == null || source.id() == target.id()) {
            throw Problem.invalid("there is no other dataset " + Problem.quote(name) + " in this store to merge from");
        }
        String id = writes.merge(store, target, source);
        String location = "/stores/" + CatalogueNames.encodePathSegment(store.name()) + "/datasets/"
                + CatalogueNames.encodePathSegment(target.name()) + "/merge-operations/" + id;
        return Reply.json(Json.object("id", id, "dataset", name, "status", "in-progress"))
                .status(201)
                .header("Location", location);
    }

    private Reply get(RequestContext call) {
        Dataset target = call.dataset(
                call.caller().may(Action.WRITE, call.storeName(), call.path("dataset")) ? Action.WRITE : Action.READ);
        Store store = call.store();
        String id = call.path("operation");
        Json.Obj merge = writes.findNote(store, WriterNotes.key(store.id(), WriterNotes.STORE, WriterNotes.MERGE + id))
                .map(WriterNotes::parse)
                .orElse(Json.Obj.EMPTY);
        if (merge.integer("target", 0) != target.id()) {
            throw Problem.notFound("this dataset has no merge operation " + Problem.quote(id));
        }
        Dataset source = catalogue.stores().dataset(merge.integer("source", 0));
        String name =
                source != null && call.caller().may(Action.READ, store.name(), source.name()) ? source.name() : null;
        return Reply.json(Json.object(
                "id", id, "dataset", name, "status", merge.text("status"), "message", merge.text("message")));
    }
}
