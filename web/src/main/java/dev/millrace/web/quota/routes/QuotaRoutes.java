package dev.millrace.web.quota.routes;

import dev.millrace.schemas.json.Json;
import dev.millrace.schemas.problem.Problem;
import dev.millrace.web.access.Action;
import dev.millrace.web.access.Caller;
import dev.millrace.web.http.Reply;
import dev.millrace.web.http.RequestContext;
import dev.millrace.web.quota.Quota;
import dev.millrace.web.quota.QuotaEnforcer;
import dev.millrace.web.quota.QuotaStore;
import dev.millrace.web.routing.Handlers;
import java.util.regex.Pattern;
import org.springframework.web.reactive.function.server.RouterFunction;
import org.springframework.web.reactive.function.server.RouterFunctions;
import org.springframework.web.reactive.function.server.ServerResponse;

/** Shows the quotas, and sets those of single clients. */
public final class QuotaRoutes {
    private static final String PATH = "/security/clients/{client}/quota";
    private static final Pattern ID = Pattern.compile("[^\\p{C}]{1,256}");

    private final Quota defaults;
    private final QuotaStore store;

    public QuotaRoutes(Quota defaults, QuotaStore store) {
        this.defaults = defaults;
        this.store = store;
    }

    public RouterFunction<ServerResponse> routes(Handlers handlers) {
        Handlers admin = handlers.checking(call -> call.caller().require(Action.ADMIN, Caller.ALL, Caller.ALL));
        return RouterFunctions.route()
                .GET("/security/quotas", admin.blocking(call -> list()))
                .PUT(PATH, admin.blocking(call -> put(call, Quota.read(call.jsonObject()))))
                .DELETE(PATH, admin.blocking(call -> put(call, Quota.UNSET)))
                .build();
    }

    private Reply list() {
        return Reply.json(Json.object("defaults", Quota.UNSET.over(defaults).write(), "clients", store.all()));
    }

    private Reply put(RequestContext call, Quota quota) {
        String client = call.path("client");
        if (!ID.matcher(client).matches() || client.equals(QuotaEnforcer.EXEMPT_CLIENT)) {
            throw Problem.invalid(
                    "a quota is for a client other than 'admin', with an id of 1 to 256 printable characters");
        }
        call.audit("quota", quota.write());
        store.put(client, quota);
        return Reply.json(quota.over(defaults).write());
    }
}
