package dev.millrace.query.routes;

import dev.millrace.platform.catalogue.Store;
import dev.millrace.platform.views.ReadScope;
import dev.millrace.query.read.ClusterCensus;
import dev.millrace.query.read.LinkReader;
import dev.millrace.schemas.json.Json;
import dev.millrace.web.http.Reply;
import dev.millrace.web.http.RequestContext;
import dev.millrace.web.routing.Handlers;
import java.util.List;
import org.springframework.web.reactive.function.server.RouterFunction;
import org.springframework.web.reactive.function.server.RouterFunctions;
import org.springframework.web.reactive.function.server.ServerResponse;

/** Lists a store's largest sameAs clusters, so that a wrong link can be found. */
public final class ClusterRoutes {
    private static final int DEFAULT_LIMIT = 20;
    private static final int MAX_LIMIT = 1_000;

    private final LinkReader links;

    public ClusterRoutes(LinkReader links) {
        this.links = links;
    }

    public RouterFunction<ServerResponse> routes(Handlers handlers) {
        return RouterFunctions.route()
                .GET("/stores/{store}/clusters", handlers.blocking(this::list))
                .build();
    }

    private Reply list(RequestContext call) {
        Store store = call.store();
        ReadScope scope = call.scope(List.of(store), call.parameters("dataset"));
        int limit = call.pageSize() == Long.MAX_VALUE ? DEFAULT_LIMIT : (int) Math.min(call.pageSize(), MAX_LIMIT);
        return Reply.json(ClusterCensus.largest(links, scope, dataset -> store.id(), 2, limit).stream()
                .map(cluster -> Json.object(
                        "members",
                        cluster.members(),
                        "mostLinked",
                        cluster.mostLinked(),
                        "links",
                        cluster.links(),
                        "merged",
                        cluster.members() <= links.maxMembers()))
                .toList());
    }
}
