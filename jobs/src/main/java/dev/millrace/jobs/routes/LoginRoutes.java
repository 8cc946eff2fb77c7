package dev.millrace.jobs.routes;

import dev.millrace.jobs.outbound.LoginAuthorizer;
import dev.millrace.jobs.outbound.LoginRepository;
import dev.millrace.schemas.json.Json;
import dev.millrace.schemas.problem.Problem;
import dev.millrace.web.access.Action;
import dev.millrace.web.access.Caller;
import dev.millrace.web.http.BlockingHandler;
import dev.millrace.web.http.Reply;
import dev.millrace.web.http.RequestContext;
import dev.millrace.web.routing.Handlers;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.springframework.web.reactive.function.server.RouterFunction;
import org.springframework.web.reactive.function.server.RouterFunctions;
import org.springframework.web.reactive.function.server.ServerResponse;

/** The routes that manage the hub's logins at other servers. */
public final class LoginRoutes {
    private static final Pattern JSON_LOCATION = Pattern.compile("line \\d+, column \\d+");

    private final LoginRepository logins;
    private final LoginAuthorizer authorizer;

    public LoginRoutes(LoginRepository logins, LoginAuthorizer authorizer) {
        this.logins = logins;
        this.authorizer = authorizer;
    }

    public RouterFunction<ServerResponse> routes(Handlers handlers) {
        return RouterFunctions.route()
                .GET("/provider/logins", handlers.blocking(hubAdmin(call -> list())))
                .POST("/provider/logins", handlers.blocking(hubAdmin(this::add)))
                .GET("/provider/login/{name}", handlers.blocking(hubAdmin(this::describe)))
                .POST("/provider/login/{name}", handlers.blocking(hubAdmin(this::replace)))
                .DELETE("/provider/login/{name}", handlers.blocking(hubAdmin(this::delete)))
                .build();
    }

    private static BlockingHandler hubAdmin(BlockingHandler handler) {
        return call -> {
            call.caller().require(Action.ADMIN, Caller.ALL, Caller.ALL);
            return handler.handle(call);
        };
    }

    private Reply list() {
        return Reply.json(logins.list().stream().map(login -> login.json(true)).toList());
    }

    private Reply describe(RequestContext call) {
        return Reply.json(logins.get(call.path("name")).json(true));
    }

    private Reply add(RequestContext call) {
        Json.Obj body = body(call);
        return save(call, body.lowerCased().requiredText("name"), body);
    }

    private Reply replace(RequestContext call) {
        return save(call, logins.get(call.path("name")).name(), body(call));
    }

    private Reply save(RequestContext call, String name, Json.Obj body) {
        call.audit("login", name);
        logins.save(name, body);
        return Reply.empty(200);
    }

    private Reply delete(RequestContext call) {
        String name = logins.get(call.path("name")).name();
        logins.remove(name);
        authorizer.evictToken(name);
        return Reply.empty(200);
    }

    /** The parser's message quotes the malformed text, which may be a secret, so only its location is kept. */
    private static Json.Obj body(RequestContext call) {
        try {
            return call.jsonObject();
        } catch (Problem problem) {
            Matcher location = JSON_LOCATION.matcher(problem.getMessage());
            throw new Problem(
                    problem.kind(),
                    "a login must be one JSON object" + (location.find() ? "; see " + location.group() : ""));
        }
    }
}
