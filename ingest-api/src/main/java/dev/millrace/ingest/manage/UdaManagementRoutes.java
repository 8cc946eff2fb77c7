package dev.millrace.ingest.manage;

import dev.millrace.platform.catalogue.Dataset;
import dev.millrace.platform.catalogue.NamespaceRegistry;
import dev.millrace.platform.catalogue.Store;
import dev.millrace.schemas.json.Json;
import dev.millrace.schemas.problem.Problem;
import dev.millrace.schemas.wire.Context;
import dev.millrace.schemas.wire.Prefixes;
import dev.millrace.web.access.Action;
import dev.millrace.web.http.Reply;
import dev.millrace.web.http.RequestContext;
import dev.millrace.web.routing.Handlers;
import dev.millrace.web.routing.UdaPaths;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import org.springframework.web.reactive.function.server.RouterFunction;
import org.springframework.web.reactive.function.server.RouterFunctions;
import org.springframework.web.reactive.function.server.ServerResponse;

/** Datasets and namespaces on the Universal Data API. */
public final class UdaManagementRoutes {
    private final NamespaceRegistry namespaces;
    private final ManagementService management;

    public UdaManagementRoutes(NamespaceRegistry namespaces, ManagementService management) {
        this.namespaces = namespaces;
        this.management = management;
    }

    public RouterFunction<ServerResponse> routes(Handlers handlers) {
        return UdaPaths.onEveryStore(RouterFunctions.route()
                .GET("/datasets", handlers.blocking(this::list))
                .POST("/datasets/{dataset}", handlers.blocking(this::create))
                .PATCH("/datasets/{dataset}", handlers.blocking(this::update))
                .DELETE("/datasets/{dataset}", handlers.blocking(this::delete))
                .GET("/namespaces", handlers.blocking(call -> Reply.json(prefixes(call))))
                .GET("/query/namespace", handlers.blocking(this::prefix))
                .build());
    }

    /** The specification says {@code name}; the MIMIRO Java client reads {@code Name}. */
    private Reply list(RequestContext call) {
        return Reply.json(
                Stream.concat(call.readable(call.store()).stream().map(Dataset::name), Stream.of(Dataset.CORE))
                        .sorted()
                        .map(name -> Json.object("name", name, "Name", name))
                        .toList());
    }

    private Reply create(RequestContext call) {
        call.caller().require(Action.ADMIN, call.storeName(), call.path("dataset"));
        Store store = call.store();
        call.refuse("creating a dataset", "dryRun", "partitions", "history", "replayWindow", "maxDeleted");
        Json json = call.hasBody() ? call.json() : Json.Word.NULL;
        Json.Obj body =
                json == Json.Word.NULL ? Json.Obj.EMPTY : json.asObject("body").lowerCased();
        if (call.flag("proxy")
                || isSet(body.object("proxydatasetconfig"))
                || isSet(body.object("virtualdatasetconfig"))) {
            throw Problem.invalid(
                    "proxy and virtual datasets are not offered; a job can keep a dataset in step with a remote one");
        }
        Dataset dataset = management.createDataset(
                store, call.path("dataset"), null, DatasetOptionsParser.read(body, call.context(store)));
        return Reply.json(Json.object(
                "name",
                dataset.name(),
                "topic",
                dataset.topic(),
                "warnings",
                DatasetOptionsParser.warnings(
                        json instanceof Json.Obj given ? given : body,
                        "proxyDatasetConfig",
                        "virtualDatasetConfig",
                        "publicNamespaces",
                        "name")));
    }

    /** Clients send the settings that they do not use as nulls, zeros and empty strings. */
    private static boolean isSet(Json.@Nullable Obj config) {
        return config != null
                && config.members().stream()
                        .anyMatch(member -> member.value() instanceof Json.Text text
                                && !text.value().isEmpty());
    }

    private Reply update(RequestContext call) {
        Dataset dataset = call.dataset(Action.ADMIN);
        Store store = call.store();
        call.refuse("changing a dataset", "dryRun");
        Json.Obj given = call.jsonObject();
        Json.Obj body = given.lowerCased();
        String name = body.get("id") == null && DatasetOptionsParser.hasOptions(body)
                ? dataset.name()
                : body.requiredText("id");
        call.caller().require(Action.ADMIN, store.name(), name);
        Context context = call.context(store);
        Dataset changed = management.update(
                store,
                dataset,
                old -> old.withOptions(DatasetOptionsParser.change(old.options(), body, context))
                        .withName(name));
        return Reply.json(Json.object(
                "name",
                changed.name(),
                "topic",
                changed.topic(),
                "warnings",
                DatasetOptionsParser.warnings(given, "id")));
    }

    private Reply delete(RequestContext call) {
        Dataset dataset = call.dataset(Action.ADMIN);
        call.refuseConditions();
        management.delete(call.store(), dataset);
        return Reply.empty(200);
    }

    private Map<String, String> prefixes(RequestContext call) {
        Store store = call.store();
        Map<String, String> expansions = new LinkedHashMap<>();
        for (Prefixes prefixes : List.of(
                NamespaceRegistry.RESERVED,
                namespaces.of(call.scope(List.of(store), List.of()).datasets()))) {
            prefixes.prefixByNamespace().forEach((namespace, prefix) -> expansions.put(prefix, namespace));
        }
        return expansions;
    }

    private Reply prefix(RequestContext call) {
        String expansion = call.requiredParameter("expansion");
        return prefixes(call).entrySet().stream()
                .filter(entry -> entry.getValue().equals(expansion))
                .map(entry -> Reply.json(Json.object("prefix", entry.getKey(), "expansion", expansion)))
                .findFirst()
                .orElseThrow(() -> Problem.invalid("no prefix stands for " + Problem.quote(expansion)));
    }
}
