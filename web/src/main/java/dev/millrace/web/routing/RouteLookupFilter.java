package dev.millrace.web.routing;

import dev.millrace.schemas.problem.Problem;
import dev.millrace.web.http.ProblemDocuments;
import dev.millrace.web.http.Reply;
import dev.millrace.web.http.ReplyWriter;
import dev.millrace.web.http.RequestState;
import java.util.List;
import java.util.Map;
import java.util.SortedSet;
import java.util.TreeSet;
import org.springframework.http.HttpMethod;
import org.springframework.http.server.RequestPath;
import org.springframework.http.server.reactive.ServerHttpRequest;
import org.springframework.http.server.reactive.ServerHttpRequestDecorator;
import org.springframework.web.server.ServerWebExchange;
import org.springframework.web.server.WebFilter;
import org.springframework.web.server.WebFilterChain;
import reactor.core.publisher.Mono;

/**
 * Answers 404, 405, and OPTIONS where no route does, before credentials are asked for, and notes the {@link Route} of any other request. It lets a GET route
 * serve HEAD, and any route serve its path with or without a final slash.
 */
public final class RouteLookupFilter implements WebFilter {
    private final RouteCatalogue catalogue;

    public RouteLookupFilter(RouteCatalogue catalogue) {
        this.catalogue = catalogue;
    }

    @Override
    public Mono<Void> filter(ServerWebExchange exchange, WebFilterChain chain) {
        RequestState state = RequestState.of(exchange);
        Map<String, Route> routes = catalogue.routesAt(state);
        String method = state.method();
        Route route = routes.get(method.equals("HEAD") && !routes.containsKey(method) ? "GET" : method);
        if (route == null) {
            SortedSet<String> methods = new TreeSet<>(routes.keySet());
            methods.addAll(routes.containsKey("GET") ? List.of("HEAD", "OPTIONS") : List.of("OPTIONS"));
            String allowed = String.join(", ", methods);
            if (method.equals("OPTIONS")) {
                return ReplyWriter.send(Reply.empty(204).header("Allow", allowed), exchange);
            }
            return ReplyWriter.send(
                    ProblemDocuments.document(
                                    405, "this path takes " + allowed + ", not " + Problem.quote(method), Map.of())
                            .header("Allow", allowed),
                    exchange);
        }
        route.attachTo(exchange);
        String path = RouteCatalogue.canonical(state.rawPath());
        return chain.filter(routedAs(
                exchange, route.method(), route.pattern().endsWith("/") && !path.endsWith("/") ? path + "/" : path));
    }

    private static ServerWebExchange routedAs(ServerWebExchange exchange, String method, String path) {
        ServerHttpRequest sent = exchange.getRequest();
        if (sent.getMethod().matches(method) && sent.getPath().value().equals(path)) {
            return exchange;
        }
        RequestPath parsed = RequestPath.parse(path, null);
        return exchange.mutate()
                .request(new ServerHttpRequestDecorator(sent) {
                    @Override
                    public HttpMethod getMethod() {
                        return HttpMethod.valueOf(method);
                    }

                    @Override
                    public RequestPath getPath() {
                        return parsed;
                    }
                })
                .build();
    }
}
