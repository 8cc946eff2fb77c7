package dev.millrace.annotations.routes;

import dev.millrace.annotations.store.Groups;
import dev.millrace.annotations.store.Storage;
import dev.millrace.schemas.json.Json;
import dev.millrace.schemas.problem.Problem;
import dev.millrace.web.http.Call;
import dev.millrace.web.http.Reply;
import dev.millrace.web.routing.Handlers;
import java.util.List;
import java.util.function.BiFunction;
import org.springframework.http.HttpMethod;
import org.springframework.web.reactive.function.server.RequestPredicates;
import org.springframework.web.reactive.function.server.RouterFunction;
import org.springframework.web.reactive.function.server.RouterFunctions;
import org.springframework.web.reactive.function.server.ServerResponse;

/** The current user, and the groups through which users share annotations. */
public final class GroupRoutes {
    private final Storage storage;
    private final String base;
    private final Face w3c;

    /** {@code base} is the path before {@code /user} and {@code /group}. */
    public GroupRoutes(Storage storage, String base, Face w3c) {
        this.storage = storage;
        this.base = base;
        this.w3c = w3c;
    }

    public RouterFunction<ServerResponse> routes(Handlers handlers) {
        RouterFunctions.Builder routes = RouterFunctions.route();
        add(routes, handlers, "GET", "/user/current", GroupRoutes::current);
        add(routes, handlers, "POST", "/group", this::create);
        add(
                routes,
                handlers,
                "GET",
                "/group/{group}",
                (call, groups) -> Reply.json(json(groups.get(call.path("group")))));
        add(
                routes,
                handlers,
                "GET",
                "/group/{group}/users",
                (call, groups) -> Reply.json(Json.object(
                        "users",
                        groups.users(call.path("group")).stream()
                                .map(user -> Json.object("id", user.id(), "uid", user.name()))
                                .toList())));
        add(
                routes,
                handlers,
                "GET",
                "/group/{group}/annotations",
                (call, groups) -> Reply.json(Json.object(
                        "annotations",
                        groups.annotations(call.path("group")).stream()
                                .map(path -> w3c.url() + path)
                                .toList())));
        for (String method : List.of("POST", "DELETE")) {
            add(routes, handlers, method, "/group/{group}/user/{user}", (call, groups) -> {
                groups.setUser(call.path("group"), call.path("user"), method.equals("POST"));
                return Reply.empty(200);
            });
            add(routes, handlers, method, "/group/{group}/annotation/{container}/{annotation}", (call, groups) -> {
                groups.setAnnotation(call.path("group"), Face.annotationPath(call), method.equals("POST"));
                return Reply.empty(200);
            });
        }
        return routes.build();
    }

    private void add(
            RouterFunctions.Builder routes,
            Handlers handlers,
            String method,
            String pattern,
            BiFunction<Call, Groups, Reply> handler) {
        routes.route(
                RequestPredicates.method(HttpMethod.valueOf(method)).and(RequestPredicates.path(base + pattern)),
                handlers.blocking(call -> storage.change(call, (reading, writing) -> {
                    if (reading.viewer().id().isEmpty()) {
                        throw Problem.notFound("a hub without authentication has no users or groups");
                    }
                    return handler.apply(call, new Groups(reading, writing));
                })));
    }

    private static Reply current(Call call, Groups groups) {
        Groups.User user = groups.current();
        List<Json.Obj> its = user.groups().stream()
                .flatMap(id -> groups.find(id).stream())
                .map(GroupRoutes::json)
                .toList();
        return Reply.json(Json.object("uid", user.name(), "groups", its, "id", user.id()))
                .header("Allow", "GET,HEAD");
    }

    private Reply create(Call call, Groups groups) {
        Groups.Group group = groups.create(call.jsonObject().requiredText("label"));
        return Reply.json(json(group))
                .status(201)
                .header("Location", w3c.url().replaceFirst("w3c/$", "group/") + group.id());
    }

    private static Json.Obj json(Groups.Group group) {
        return Json.object("id", group.id(), "label", group.label());
    }
}
