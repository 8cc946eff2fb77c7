package dev.millrace.web.routing;

import dev.millrace.schemas.problem.Problem;
import dev.millrace.web.http.RequestState;
import java.util.ArrayList;
import java.util.Collections;
import java.util.Comparator;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.SortedMap;
import java.util.TreeMap;
import java.util.stream.IntStream;
import org.springframework.http.server.PathContainer;
import org.springframework.web.reactive.function.server.RouterFunction;
import org.springframework.web.reactive.function.server.ServerResponse;
import org.springframework.web.util.pattern.PathPattern;
import org.springframework.web.util.pattern.PathPatternParser;

/**
 * The paths and methods of all modules' router functions. A router function only says whether it takes a request, which is too
 * little for a 405 with {@code Allow}, for a CORS preflight, or for the metrics of a request that authentication refuses.
 */
public final class RouteCatalogue {
    private record PathEntry(PathPattern pattern, SortedMap<String, Route> methods) {}

    private final List<Route> routes;

    /** By their first segment, which is always literal, with the most specific first. */
    private final Map<String, List<PathEntry>> paths = new HashMap<>();

    public RouteCatalogue(List<RouterFunction<ServerResponse>> routers) {
        routes = routers.stream()
                .flatMap(router -> RouteCollector.routesOf(router).stream())
                .toList();
        Map<String, SortedMap<String, Route>> byPattern = new LinkedHashMap<>();
        for (Route route : routes) {
            var methods = byPattern.computeIfAbsent(withoutFinalSlash(route.pattern()), unused -> new TreeMap<>());
            if (methods.putIfAbsent(route.method(), route) != null) {
                throw new IllegalArgumentException("two routes for " + route.method() + " " + route.pattern());
            }
        }
        byPattern.forEach(
                (pattern, methods) -> paths.computeIfAbsent(firstSegment(pattern), unused -> new ArrayList<>())
                        .add(new PathEntry(PathPatternParser.defaultInstance.parse(pattern), methods)));
        paths.values()
                .forEach(entries ->
                        entries.sort(Comparator.comparing(PathEntry::pattern, PathPattern.SPECIFICITY_COMPARATOR)));
    }

    public List<Route> routes() {
        return routes;
    }

    /** The routes, by method, of the most specific pattern that matches the request's path. Without one it is a 404. */
    public SortedMap<String, Route> routesAt(RequestState request) {
        SortedMap<String, Route> found = find(request);
        if (found.isEmpty()) {
            throw Problem.notFound(
                    "there is no route " + Problem.quote(request.rawPath()) + "; /openapi.json lists them");
        }
        return found;
    }

    /** The same, but empty where no pattern matches. */
    public SortedMap<String, Route> find(RequestState request) {
        String path = canonical(request.rawPath());
        PathContainer sent = request.request().getPath();
        PathContainer parsed = path.equals(sent.value()) ? sent : PathContainer.parsePath(path);
        for (PathEntry entry : paths.getOrDefault(firstSegment(path), List.of())) {
            if (entry.pattern.matches(parsed)) {
                return encodesLiteral(path, entry.pattern) ? Collections.emptySortedMap() : entry.methods;
            }
        }
        return Collections.emptySortedMap();
    }

    /** Spring would match {@code /actuator/%70rometheus}, which a proxy's rule for the plain path does not catch. */
    private static boolean encodesLiteral(String path, PathPattern pattern) {
        if (path.indexOf('%') < 0) {
            return false;
        }
        String[] sent = path.split("/", -1);
        String[] declared = pattern.getPatternString().split("/", -1);
        return IntStream.range(0, Math.min(sent.length, declared.length))
                .anyMatch(i -> declared[i].matches("[\\w.-]+") && !declared[i].equals(sent[i]));
    }

    /** A final slash is ignored. A semicolon is part of a name, where Spring would cut it off as a matrix variable. */
    static String canonical(String rawPath) {
        return withoutFinalSlash(rawPath).replace(";", "%3B").replace("#", "%23");
    }

    private static String withoutFinalSlash(String path) {
        return path.length() > 2 && path.endsWith("/") ? path.substring(0, path.length() - 1) : path;
    }

    private static String firstSegment(String path) {
        int slash = path.indexOf('/', 1);
        return slash < 0 ? path : path.substring(0, slash);
    }
}
