package dev.millrace.web.http;

import dev.millrace.schemas.problem.Problem;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/**
 * The table of routes. In a pattern, {@code {name}} matches one segment and a final {@code {*name}} the rest of the path.
 * A literal segment wins over a variable. A final slash is ignored, except that {@code {*name}} keeps it. HEAD is served
 * by GET unless it has a route of its own.
 */
public final class Routes {
    /**
     * One method on one pattern.
     *
     * @param open whether it is answered without credentials
     * @param synced whether it waits until this node has caught up with the catalogue
     */
    public record Route(String method, String pattern, Handler handler, boolean open, boolean synced) {}

    /** The routes of a path by method, and the values of its variables. */
    record Match(Map<String, Route> methods, Map<String, String> variables) {}

    /** Turns a failure into an answer, where a face has a form of its own; null leaves it to the usual one. */
    @FunctionalInterface
    public interface ProblemForm {
        @Nullable
        Reply reply(org.springframework.http.server.reactive.ServerHttpRequest request, int status, Problem problem);
    }

    /** A handler that changes nothing and is often done in microseconds, so that it is worth trying in a {@link Hurry}. */
    @FunctionalInterface
    public interface Brief extends Handler {}

    /** Marks a handler as {@link Brief}. */
    public static Handler brief(Brief handler) {
        return handler;
    }

    private static final class Node {
        final Map<String, Node> literals = new HashMap<>();
        final Map<String, Node> variables = new LinkedHashMap<>();
        final Map<String, Node> rests = new LinkedHashMap<>();
        final Map<String, Route> methods = new TreeMap<>();
    }

    private final Node root = new Node();
    private final List<Route> all = new ArrayList<>();
    private final List<ProblemForm> problemForms = new ArrayList<>();

    public Routes add(String method, String pattern, Handler handler) {
        return add(new Route(method, pattern, handler, false, true));
    }

    /** A route that needs credentials, and must answer while Kafka does not. */
    public Routes unsynced(String method, String pattern, Handler handler) {
        return add(new Route(method, pattern, handler, false, false));
    }

    public Routes open(String method, String pattern, Handler handler) {
        return add(new Route(method, pattern, handler, true, false));
    }

    /** A route of the Universal Data API: on the default store, and under {@code /uda/{store}} on any. */
    public Routes uda(String method, String pattern, Handler handler) {
        return add(method, pattern, handler).add(method, "/uda/{store}" + pattern, handler);
    }

    /** Adds all of another table, with a check that runs before each of its handlers. */
    public Routes include(Routes other, Consumer<Call> check) {
        for (Route route : other.all) {
            Handler checked = call -> {
                check.accept(call);
                return route.handler().handle(call);
            };
            add(new Route(route.method(), route.pattern(), checked, route.open(), route.synced()));
        }
        problemForms.addAll(other.problemForms);
        return this;
    }

    public Routes problems(ProblemForm form) {
        problemForms.add(form);
        return this;
    }

    public List<Route> all() {
        return List.copyOf(all);
    }

    List<ProblemForm> problemForms() {
        return problemForms;
    }

    private Routes add(Route route) {
        Node node = root;
        for (String segment : segments(route.pattern())) {
            if (!segment.isEmpty()) {
                Map<String, Node> children = segment.startsWith("{*")
                        ? node.rests
                        : segment.startsWith("{") ? node.variables : node.literals;
                node = children.computeIfAbsent(segment.replaceAll("[{*}]", ""), unused -> new Node());
            }
        }
        if (node.methods.putIfAbsent(route.method(), route) != null) {
            throw new IllegalArgumentException("two routes for " + route.method() + " " + route.pattern());
        }
        all.add(route);
        return this;
    }

    @Nullable
    Match match(String rawPath) {
        Map<String, String> variables = new HashMap<>(4);
        Node node = rawPath.startsWith("/") ? find(root, segments(rawPath), 0, variables) : null;
        return node == null ? null : new Match(node.methods, variables);
    }

    private static String[] segments(String path) {
        return path.substring(1).split("/", -1);
    }

    private static @Nullable Node find(Node node, String[] segments, int at, Map<String, String> variables) {
        boolean end = at == segments.length || (at == segments.length - 1 && segments[at].isEmpty());
        if (end && !node.methods.isEmpty()) {
            return node;
        }
        if (!end) {
            // Some clients escape an at sign, though a path need not.
            Node literal = node.literals.get(segments[at].replace("%40", "@"));
            Node found = literal == null ? null : find(literal, segments, at + 1, variables);
            if (found != null) {
                return found;
            }
            for (Map.Entry<String, Node> variable : node.variables.entrySet()) {
                found = segments[at].isEmpty() ? null : find(variable.getValue(), segments, at + 1, variables);
                if (found != null) {
                    variables.put(variable.getKey(), PercentCoding.decode(segments[at], false));
                    return found;
                }
            }
        }
        for (Map.Entry<String, Node> rest : node.rests.entrySet()) {
            // The rest stays percent-encoded, so that a slash in a name is told from one between names.
            variables.put(
                    rest.getKey(), String.join("/", Arrays.asList(segments).subList(at, segments.length)));
            return rest.getValue();
        }
        return null;
    }
}
