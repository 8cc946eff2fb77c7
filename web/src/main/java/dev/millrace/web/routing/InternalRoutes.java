package dev.millrace.web.routing;

import dev.millrace.platform.cluster.RpcProtocol;
import dev.millrace.platform.cluster.RpcServer;
import dev.millrace.web.http.Reply;
import dev.millrace.web.http.RequestContext;
import org.springframework.web.reactive.function.server.HandlerFunction;
import org.springframework.web.reactive.function.server.RouterFunction;
import org.springframework.web.reactive.function.server.RouterFunctions;
import org.springframework.web.reactive.function.server.ServerResponse;

/** The route on which this node serves calls from the hub's other nodes. */
public final class InternalRoutes {
    private final RpcServer server;

    public InternalRoutes(RpcServer server) {
        this.server = server;
    }

    public RouterFunction<ServerResponse> routes(Handlers handlers) {
        HandlerFunction<ServerResponse> serve = handlers.forNodes(this::serve);
        return RouterFunctions.route()
                .POST(RpcProtocol.PATH + "{service}/{partition}/{method}", serve)
                .build();
    }

    private Reply serve(RequestContext call) {
        int partition = Integer.parseInt(call.path("partition"));
        return Reply.bytes(
                Reply.JSON, server.serve(call.path("service"), partition, call.path("method"), call.unmeteredBody()));
    }
}
