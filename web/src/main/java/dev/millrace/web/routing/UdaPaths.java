package dev.millrace.web.routing;

import org.springframework.web.reactive.function.server.RequestPredicates;
import org.springframework.web.reactive.function.server.RouterFunction;
import org.springframework.web.reactive.function.server.RouterFunctions;
import org.springframework.web.reactive.function.server.ServerResponse;

/** Where the routes of the Universal Data API are served. */
public final class UdaPaths {
    private UdaPaths() {}

    /** The routes as they are, for the default store, and again under {@code /uda/{store}} for any store. */
    public static RouterFunction<ServerResponse> onEveryStore(RouterFunction<ServerResponse> routes) {
        return routes.and(RouterFunctions.nest(RequestPredicates.path("/uda/{store}"), routes));
    }
}
