package dev.millrace.ingest.manage;

import static java.util.Objects.requireNonNullElse;

import dev.millrace.platform.catalogue.Catalogue;
import dev.millrace.platform.catalogue.CatalogueEntities;
import dev.millrace.platform.catalogue.CatalogueNames;
import dev.millrace.platform.catalogue.Dataset;
import dev.millrace.platform.catalogue.Store;
import dev.millrace.schemas.entity.Entity;
import dev.millrace.schemas.json.Json;
import dev.millrace.schemas.problem.Problem;
import dev.millrace.schemas.wire.Context;
import dev.millrace.schemas.wire.Dialect;
import dev.millrace.web.access.Action;
import dev.millrace.web.access.Caller;
import dev.millrace.web.http.Reply;
import dev.millrace.web.http.RequestContext;
import dev.millrace.web.routing.Handlers;
import java.util.ArrayList;
import java.util.List;
import java.util.UUID;
import org.jspecify.annotations.Nullable;
import org.springframework.web.reactive.function.server.RouterFunction;
import org.springframework.web.reactive.function.server.RouterFunctions;
import org.springframework.web.reactive.function.server.ServerResponse;

/** The service, its stores and their datasets on Web of Data. */
public final class WodManagementRoutes {
    private static final String STORE = "/stores/{store}";
    private static final String DATASET = STORE + "/datasets/{dataset}";

    private final Catalogue catalogue;
    private final String publicUrl;
    private final String hubId;
    private final ManagementService management;

    public WodManagementRoutes(Catalogue catalogue, ManagementService management, String publicUrl, String hubId) {
        this.catalogue = catalogue;
        this.publicUrl = publicUrl;
        this.hubId = hubId;
        this.management = management;
    }

    public RouterFunction<ServerResponse> routes(Handlers handlers) {
        return RouterFunctions.route()
                .GET("/info", handlers.blocking(this::info))
                .GET("/stores", handlers.blocking(this::stores))
                .POST("/stores", handlers.blocking(this::createStore))
                .GET(STORE, handlers.blocking(call -> Reply.json(describe(visibleStore(call)))))
                .PUT(STORE, handlers.blocking(this::updateStore))
                .DELETE(STORE, handlers.blocking(this::deleteStore))
                .GET(STORE + "/datasets", handlers.blocking(this::datasets))
                .POST(STORE + "/datasets", handlers.blocking(this::createDataset))
                .GET(
                        DATASET,
                        handlers.blocking(
                                call -> Reply.json(call.dataset(Action.READ).describe())))
                .PUT(DATASET, handlers.blocking(this::updateDataset))
                .DELETE(DATASET, handlers.blocking(this::deleteDataset))
                .build();
    }

    private Reply info(RequestContext call) {

        Json.Obj entity = Json.object("@id", "http://millrace.internal/hubs/" + hubId);
        return Reply.json(
                Json.object("name", "millrace", "baseurl", publicUrl, "endpoint", publicUrl, "entity", entity));
    }

    private Reply stores(RequestContext call) {
        String id = call.parameter("id");
        return Reply.json(catalogue.stores().all().stream()
                .filter(store -> visible(call, store)
                        && (id == null || store.entity().id().equals(id)))
                .map(WodManagementRoutes::describe)
                .toList());
    }

    private static boolean visible(RequestContext call, Store store) {
        return call.caller().may(Action.READ, store.name(), Caller.ALL)
                || !call.readable(store).isEmpty();
    }

    private Store visibleStore(RequestContext call) {
        Store store = catalogue.stores().find(call.storeName());
        if (store == null || !visible(call, store)) {
            call.caller().require(Action.READ, call.storeName(), Caller.ALL);
        }
        return call.store();
    }

    private Reply createStore(RequestContext call) {
        Json.Obj body = call.jsonObject();
        String name = name(body, "store");
        call.caller().require(Action.ADMIN, name, Caller.ALL);
        Store store = management.createStore(
                name, wrapped(body, "storeEntity", new Context(Store.namespace(name), call.limits())));
        return Reply.json(describe(store))
                .status(201)
                .header("Location", "/stores/" + CatalogueNames.encodePathSegment(name));
    }

    private Reply updateStore(RequestContext call) {
        call.caller().require(Action.ADMIN, call.storeName(), Caller.ALL);
        Store store = call.store();
        wrapper(call, store.name());
        return Reply.json(describe(management.updateEntity(store, bareOrWrapped(call, "storeEntity"))));
    }

    private Reply deleteStore(RequestContext call) {
        call.caller().require(Action.ADMIN, call.storeName(), Caller.ALL);
        call.refuseConditions();
        management.delete(call.store());
        return Reply.empty(200);
    }

    private Reply datasets(RequestContext call) {
        String id = call.parameter("id");
        return Reply.json(call.readable(visibleStore(call)).stream()
                .filter(dataset -> id == null || dataset.entity().id().equals(id))
                .map(Dataset::describe)
                .toList());
    }

    private Reply createDataset(RequestContext call) {
        Json.Obj body = call.jsonObject();
        String name = name(body, "dataset");
        call.caller().require(Action.ADMIN, call.storeName(), name);
        Store store = call.store();
        Context context = call.context(store);
        Dataset dataset = management.createDataset(
                store, name, wrapped(body, "datasetEntity", context), DatasetOptionsParser.read(body, context));
        List<Json.Member> answer = new ArrayList<>(dataset.describe().members());
        answer.addAll(
                Json.object("warnings", DatasetOptionsParser.warnings(body, "name", "entity", "datasetEntity", "topic"))
                        .members());
        return Reply.json(new Json.Obj(answer))
                .status(201)
                .header(
                        "Location",
                        "/stores/" + CatalogueNames.encodePathSegment(store.name()) + "/datasets/"
                                + CatalogueNames.encodePathSegment(name));
    }

    private Reply updateDataset(RequestContext call) {
        Dataset dataset = call.dataset(Action.ADMIN);
        Entity entity = bareOrWrapped(call, "datasetEntity");
        Json.Obj wrapper = wrapper(call, dataset.name());
        Context context = call.context(call.store());
        return Reply.json(management
                .update(
                        call.store(),
                        dataset,
                        old -> old.withEntity(entity)
                                .withOptions(DatasetOptionsParser.change(old.options(), wrapper, context)))
                .describe());
    }

    private Reply deleteDataset(RequestContext call) {
        Dataset dataset = call.dataset(Action.ADMIN);
        call.refuseConditions();
        management.delete(call.store(), dataset);
        return Reply.empty(200);
    }

    private static Json.Obj describe(Store store) {
        return Json.object("name", store.name(), "entity", CatalogueEntities.describe(store.entity()));
    }

    private static String name(Json.Obj body, String kind) {
        return requireNonNullElse(
                body.text("name"), kind + "-" + UUID.randomUUID().toString().substring(0, 13));
    }

    /** The members around an entity that is wrapped. A PUT renames nothing, so it refuses another name. */
    private static Json.Obj wrapper(RequestContext call, String name) {
        Json.Obj body = call.jsonObject();
        if (body.get("@id") != null) {
            return Json.Obj.EMPTY;
        } else if (!requireNonNullElse(body.text("name"), name).equals(name)) {
            throw Problem.invalid("a PUT does not change the name " + Problem.quote(name) + "; nothing was changed");
        }
        return body;
    }

    private static Entity bareOrWrapped(RequestContext call, String alternativeMember) {
        Json.Obj body = call.jsonObject();
        Context context = call.context(call.store());
        Entity wrapped = body.get("@id") == null ? wrapped(body, alternativeMember, context) : null;
        return wrapped != null ? wrapped : Dialect.WOD.read(body, context);
    }

    /** The specification demands an entity, but its own TypeScript client sends a name with a null. */
    private static @Nullable Entity wrapped(Json.Obj body, String alternativeMember, Context context) {
        Json.Obj entity = body.get("entity") != null ? body.object("entity") : body.object(alternativeMember);
        if (entity == null && body.get("name") == null) {
            throw Problem.invalid("the body needs an 'entity' with an '@id', or at least a 'name'");
        }
        try {
            return entity == null ? null : Dialect.WOD.read(entity, context);
        } catch (Problem problem) {
            throw problem.at("member 'entity'");
        }
    }
}
