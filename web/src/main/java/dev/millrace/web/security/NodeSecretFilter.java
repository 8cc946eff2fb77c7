package dev.millrace.web.security;

import static java.util.Objects.requireNonNull;

import dev.millrace.platform.cluster.Cluster;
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
    private final Cluster cluster;

    public NodeSecretFilter(Cluster cluster) {
        this.cluster = cluster;
    }

    @Override
    public Mono<Void> filter(ServerWebExchange exchange, WebFilterChain chain) {
        if (requireNonNull(Route.of(exchange)).access() == Route.Access.NODE) {
            if (!cluster.isNode(exchange.getRequest().getHeaders().getFirst(Cluster.SECRET_HEADER))) {
                throw new Problem(Problem.Kind.FORBIDDEN, "this route is for the hub's own nodes");
            }
            RequestState.of(exchange).setCaller(Caller.ANYONE);
        }
        return chain.filter(exchange);
    }
}
