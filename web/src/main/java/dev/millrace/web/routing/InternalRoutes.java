package dev.millrace.web.routing;

import dev.millrace.platform.cluster.Cluster;
import dev.millrace.platform.runtime.Spools;
import dev.millrace.web.http.Call;
import dev.millrace.web.http.Reply;
import org.springframework.web.reactive.function.server.HandlerFunction;
import org.springframework.web.reactive.function.server.RouterFunction;
import org.springframework.web.reactive.function.server.RouterFunctions;
import org.springframework.web.reactive.function.server.ServerResponse;

/** The route on which this node serves calls from the hub's other nodes. */
public final class InternalRoutes {
    private final Cluster cluster;
    private final Spools spools;

    public InternalRoutes(Cluster cluster, Spools spools) {
        this.cluster = cluster;
        this.spools = spools;
    }

    public RouterFunction<ServerResponse> routes(Handlers handlers) {
        HandlerFunction<ServerResponse> serve = handlers.forNodes(this::serve);
        return RouterFunctions.route()
                .POST(Cluster.PATH + "{service}/{partition}/{method}", serve)
                .build();
    }

    private Reply serve(Call call) {
        int partition = Integer.parseInt(call.path("partition"));
        return Reply.bytes(
                Reply.JSON, cluster.serve(call.path("service"), partition, call.path("method"), call.body(), spools));
    }
}
