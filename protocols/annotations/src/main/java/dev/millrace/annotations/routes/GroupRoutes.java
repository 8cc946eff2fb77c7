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
import java.util.function.Function;
import org.springframework.web.reactive.function.server.HandlerFunction;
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
        Function<BiFunction<Call, Groups, Reply>, HandlerFunction<ServerResponse>> handle =
                handler -> handlers.blocking(call -> withGroups(call, handler));
        String group = base + "/group/{group}";
        String user = group + "/user/{user}";
        String annotation = group + "/annotation/{container}/{annotation}";
        return RouterFunctions.route()
                .GET(base + "/user/current", handle.apply(GroupRoutes::current))
                .POST(base + "/group", handle.apply(this::create))
                .GET(group, handle.apply(GroupRoutes::get))
                .GET(group + "/users", handle.apply(GroupRoutes::users))
                .GET(group + "/annotations", handle.apply(this::annotations))
                .POST(user, handle.apply((call, groups) -> setUser(call, groups, true)))
                .DELETE(user, handle.apply((call, groups) -> setUser(call, groups, false)))
                .POST(annotation, handle.apply((call, groups) -> setAnnotation(call, groups, true)))
                .DELETE(annotation, handle.apply((call, groups) -> setAnnotation(call, groups, false)))
                .build();
    }

    private Reply withGroups(Call call, BiFunction<Call, Groups, Reply> handler) {
        return storage.change(call, (reading, writing) -> {
            if (reading.viewer().id() == null) {
                throw Problem.notFound("a hub without authentication has no users or groups");
            }
            return handler.apply(call, new Groups(reading, writing));
        });
    }

    private static Reply get(Call call, Groups groups) {
        return Reply.json(json(groups.get(call.path("group"))));
    }

    private static Reply users(Call call, Groups groups) {
        List<Json.Obj> users = groups.users(call.path("group")).stream()
                .map(user -> Json.object("id", user.id(), "uid", user.name()))
                .toList();
        return Reply.json(Json.object("users", users));
    }

    private Reply annotations(Call call, Groups groups) {
        List<String> urls = groups.annotations(call.path("group")).stream()
                .map(path -> w3c.url() + path)
                .toList();
        return Reply.json(Json.object("annotations", urls));
    }

    private static Reply setUser(Call call, Groups groups, boolean member) {
        groups.setUser(call.path("group"), call.path("user"), member);
        return Reply.empty(200);
    }

    private static Reply setAnnotation(Call call, Groups groups, boolean member) {
        groups.setAnnotation(call.path("group"), Face.annotationPath(call), member);
        return Reply.empty(200);
    }

    private static Reply current(Call call, Groups groups) {
        Groups.User user = groups.current();
        List<Json.Obj> memberships = user.groups().stream()
                .flatMap(id -> groups.find(id).stream())
                .map(GroupRoutes::json)
                .toList();
        return Reply.json(Json.object("uid", user.name(), "groups", memberships, "id", user.id()))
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
