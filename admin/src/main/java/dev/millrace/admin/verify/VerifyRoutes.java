package dev.millrace.admin.verify;

import dev.millrace.platform.catalogue.Store;
import dev.millrace.web.access.Action;
import dev.millrace.web.access.Caller;
import dev.millrace.web.http.Reply;
import dev.millrace.web.http.RequestContext;
import dev.millrace.web.routing.Handlers;
import java.util.List;
import org.springframework.web.reactive.function.server.RouterFunction;
import org.springframework.web.reactive.function.server.RouterFunctions;
import org.springframework.web.reactive.function.server.ServerResponse;

/** {@code POST /verify}, which streams the report of a verification. */
public final class VerifyRoutes {
    private final VerifyService verifications;

    public VerifyRoutes(VerifyService verifications) {
        this.verifications = verifications;
    }

    public RouterFunction<ServerResponse> routes(Handlers handlers) {
        return RouterFunctions.route()
                .POST("/verify", handlers.blocking(this::verify))
                .build();
    }

    private Reply verify(RequestContext call) {
        call.caller().require(Action.ADMIN, Caller.ALL, Caller.ALL);
        call.refuse("a verification", "stores", "dataset", "datasets");
        boolean repair = call.flag("repair");
        if (repair) {
            call.allowOnly("repair", "store");
            call.refuseBody();
        }
        List<Store> stores = verifications.selectStores(call.parameters("store"));
        call.audit("stores", stores.stream().map(Store::name).toList());
        call.audit("repair", repair);
        return Reply.stream("application/x-ndjson", verifications.start(stores, repair))
                .header("Cache-Control", "no-store");
    }
}
