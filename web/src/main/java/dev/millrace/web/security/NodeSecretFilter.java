package dev.millrace.web.security;

import static java.util.Objects.requireNonNull;

import dev.millrace.platform.cluster.RpcProtocol;
import dev.millrace.platform.cluster.RpcServer;
import dev.millrace.schemas.problem.Problem;
import dev.millrace.web.access.Caller;
import dev.millrace.web.http.RequestState;
import dev.millrace.web.routing.Route;
import org.springframework.web.server.ServerWebExchange;
import org.springframework.web.server.WebFilter;
import org.springframework.web.server.WebFilterChain;
import reactor.core.publisher.Mono;

/** Keeps the internal route for callers that know the secret which the hub's nodes share. */
public final class NodeSecretFilter implements WebFilter {
    private final RpcServer server;

    public NodeSecretFilter(RpcServer server) {
        this.server = server;
    }

    @Override
    public Mono<Void> filter(ServerWebExchange exchange, WebFilterChain chain) {
        if (requireNonNull(Route.of(exchange)).access() == Route.Access.NODE) {
            if (!server.isNode(exchange.getRequest().getHeaders().getFirst(RpcProtocol.SECRET_HEADER))) {
                throw new Problem(Problem.Kind.FORBIDDEN, "this route is for the hub's own nodes");
            }
            RequestState.of(exchange).setCaller(Caller.ANYONE);
        }
        return chain.filter(exchange);
    }
}
