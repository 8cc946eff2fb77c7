package dev.millrace.annotations.routes;

import dev.millrace.annotations.store.AnnotationStore;
import dev.millrace.annotations.store.UserGroups;
import dev.millrace.schemas.json.Json;
import dev.millrace.schemas.problem.Problem;
import dev.millrace.web.http.Reply;
import dev.millrace.web.http.RequestContext;
import dev.millrace.web.routing.Handlers;
import java.util.List;
import java.util.function.BiFunction;
import java.util.function.Function;
import org.springframework.web.reactive.function.server.HandlerFunction;
import org.springframework.web.reactive.function.server.RouterFunction;
import org.springframework.web.reactive.function.server.RouterFunctions;
import org.springframework.web.reactive.function.server.ServerResponse;

/** The current user, and the groups through which users share annotations. */
public final class UserGroupRoutes {
    private final AnnotationStore store;
    private final String base;
    private final AnnotationEndpoint w3c;

    /** {@code base} is the path before {@code /user} and {@code /group}. */
    public UserGroupRoutes(AnnotationStore store, String base, AnnotationEndpoint w3c) {
        this.store = store;
        this.base = base;
        this.w3c = w3c;
    }

    public RouterFunction<ServerResponse> routes(Handlers handlers) {
        Function<BiFunction<RequestContext, UserGroups, Reply>, HandlerFunction<ServerResponse>> handle =
                handler -> handlers.blocking(call -> withGroups(call, handler));
        String group = base + "/group/{group}";
        String user = group + "/user/{user}";
        String annotation = group + "/annotation/{container}/{annotation}";
        return RouterFunctions.route()
                .GET(base + "/user/current", handle.apply(UserGroupRoutes::current))
                .POST(base + "/group", handle.apply(this::create))
                .GET(group, handle.apply(UserGroupRoutes::get))
                .GET(group + "/users", handle.apply(UserGroupRoutes::users))
                .GET(group + "/annotations", handle.apply(this::annotations))
                .POST(user, handle.apply((call, groups) -> setUser(call, groups, true)))
                .DELETE(user, handle.apply((call, groups) -> setUser(call, groups, false)))
                .POST(annotation, handle.apply((call, groups) -> setAnnotation(call, groups, true)))
                .DELETE(annotation, handle.apply((call, groups) -> setAnnotation(call, groups, false)))
                .build();
    }

    private Reply withGroups(RequestContext call, BiFunction<RequestContext, UserGroups, Reply> handler) {
        return store.change(call, (reader, writer) -> {
            if (reader.principal().id() == null) {
                throw Problem.notFound("a hub without authentication has no users or groups");
            }
            return handler.apply(call, new UserGroups(reader, writer));
        });
    }

    private static Reply get(RequestContext call, UserGroups groups) {
        return Reply.json(json(groups.get(call.path("group"))));
    }

    private static Reply users(RequestContext call, UserGroups groups) {
        List<Json.Obj> users = groups.users(call.path("group")).stream()
                .map(user -> Json.object("id", user.id(), "uid", user.name()))
                .toList();
        return Reply.json(Json.object("users", users));
    }

    private Reply annotations(RequestContext call, UserGroups groups) {
        List<String> urls = groups.annotations(call.path("group")).stream()
                .map(path -> w3c.url() + path)
                .toList();
        return Reply.json(Json.object("annotations", urls));
    }

    private static Reply setUser(RequestContext call, UserGroups groups, boolean member) {
        groups.setUser(call.path("group"), call.path("user"), member);
        return Reply.empty(200);
    }

    private static Reply setAnnotation(RequestContext call, UserGroups groups, boolean member) {
        groups.setAnnotation(call.path("group"), AnnotationEndpoint.annotationPath(call), member);
        return Reply.empty(200);
    }

    private static Reply current(RequestContext call, UserGroups groups) {
        UserGroups.AnnotationUser user = groups.current();
        List<Json.Obj> memberships = user.groups().stream()
                .flatMap(id -> groups.find(id).stream())
                .map(UserGroupRoutes::json)
                .toList();
        return Reply.json(Json.object("uid", user.name(), "groups", memberships, "id", user.id()))
                .header("Allow", "GET,HEAD");
    }

    private Reply create(RequestContext call, UserGroups groups) {
        UserGroups.UserGroup group = groups.create(call.jsonObject().requiredText("label"));
        return Reply.json(json(group))
                .status(201)
                .header("Location", w3c.url().replaceFirst("w3c/$", "group/") + group.id());
    }

    private static Json.Obj json(UserGroups.UserGroup group) {
        return Json.object("id", group.id(), "label", group.label());
    }
}
