package dev.millrace.web.routing;

import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Deque;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.Function;
import org.springframework.http.HttpMethod;
import org.springframework.web.reactive.function.server.HandlerFunction;
import org.springframework.web.reactive.function.server.RequestPredicate;
import org.springframework.web.reactive.function.server.RequestPredicates;
import org.springframework.web.reactive.function.server.RouterFunction;
import org.springframework.web.reactive.function.server.RouterFunctions;
import org.springframework.web.reactive.function.server.ServerRequest;
import reactor.core.publisher.Mono;

/** Lists the routes of a router function. Each must name its methods and its path. */
final class RouteCollector implements RouterFunctions.Visitor, RequestPredicates.Visitor {
    private final List<Route> routes = new ArrayList<>();
    private final Deque<String> prefixes = new ArrayDeque<>(List.of(""));
    private Set<HttpMethod> methods = Set.of();
    private String path = "";

    private RouteCollector() {}

    static List<Route> routesOf(RouterFunction<?> router) {
        RouteCollector collector = new RouteCollector();
        router.accept(collector);
        return collector.routes;
    }

    @Override
    public void startNested(RequestPredicate predicate) {
        prefixes.push(visit(predicate));
    }

    @Override
    public void endNested(RequestPredicate predicate) {
        prefixes.pop();
    }

    @Override
    public void route(RequestPredicate predicate, HandlerFunction<?> handler) {
        String pattern = visit(predicate);
        if (methods.isEmpty() || pattern.isEmpty()) {
            throw unsupported(predicate);
        }
        methods.forEach(method -> routes.add(new Route(method.name(), pattern, handler)));
    }

    private String visit(RequestPredicate predicate) {
        methods = Set.of();
        path = "";
        predicate.accept(this);
        return prefixes.element() + path;
    }

    private static IllegalArgumentException unsupported(Object what) {
        return new IllegalArgumentException("a route is chosen by a method and a path, and by nothing else: " + what);
    }

    @Override
    public void method(Set<HttpMethod> methods) {
        this.methods = methods;
    }

    @Override
    public void path(String pattern) {
        this.path = pattern;
    }

    @Override
    public void attributes(Map<String, Object> attributes) {}

    @Override
    public void startAnd() {}

    @Override
    public void and() {}

    @Override
    public void endAnd() {}

    @Override
    public void startOr() {
        throw unsupported("or");
    }

    @Override
    public void or() {}

    @Override
    public void endOr() {}

    @Override
    public void startNegate() {
        throw unsupported("negate");
    }

    @Override
    public void endNegate() {}

    @Override
    @SuppressWarnings("removal") // The interface still requires it.
    public void pathExtension(String extension) {
        throw unsupported(extension);
    }

    @Override
    public void header(String name, String value) {
        throw unsupported(name);
    }

    @Override
    public void queryParam(String name, String value) {
        throw unsupported(name);
    }

    @Override
    public void version(String version) {
        throw unsupported(version);
    }

    @Override
    public void resources(Function<ServerRequest, Mono<org.springframework.core.io.Resource>> lookup) {
        throw unsupported(lookup);
    }

    @Override
    public void unknown(RouterFunction<?> router) {
        throw unsupported(router);
    }

    @Override
    public void unknown(RequestPredicate predicate) {
        throw unsupported(predicate);
    }
}
