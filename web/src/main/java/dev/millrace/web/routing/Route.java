package dev.millrace.web.routing;

import dev.millrace.web.http.PercentCoding;
import dev.millrace.web.http.Reply;
import dev.millrace.web.http.RequestState;
import java.util.HashMap;
import java.util.Map;
import org.jspecify.annotations.Nullable;
import org.springframework.web.reactive.function.server.HandlerFunction;
import org.springframework.web.server.ServerWebExchange;
import reactor.core.publisher.Mono;

/** One method on one path pattern, as a module declared it. */
public record Route(String method, String pattern, HandlerFunction<?> handler) {
    private static final String ATTRIBUTE = Route.class.getName();

    /** Who may call a route. */
    public enum Access {
        /** Callers with credentials, where authentication is on. The handler checks their grants. */
        AUTHENTICATED,
        ANONYMOUS,
        /** The hub's other nodes. */
        NODE
    }

    /** The route that {@link RouteLookupFilter} found, or null before it has and if there is none. */
    public static @Nullable Route of(ServerWebExchange exchange) {
        return exchange.getAttribute(ATTRIBUTE);
    }

    void attachTo(ServerWebExchange exchange) {
        exchange.getAttributes().put(ATTRIBUTE, this);
    }

    public Access access() {
        return handler instanceof BlockingHandlerFunction blocking ? blocking.access() : Access.AUTHENTICATED;
    }

    /** Whether it is a lookup, which {@link Handlers#inline} marks. */
    public boolean isLookup() {
        return handler instanceof BlockingHandlerFunction blocking && blocking.inline();
    }

    /** Runs the handler without Spring's dispatcher. The request must have its caller. */
    public Mono<Reply> invoke(RequestState request) {
        BlockingHandlerFunction blocking = (BlockingHandlerFunction) handler;
        return blocking.invoker().invoke(blocking, this, request);
    }

    /**
     * The pattern's variables in a path that matches it. Spring would replace bytes that are not UTF-8, and could not tell a
     * slash in a name from one between names. So they are decoded strictly, and a final {@code {*name}} stays encoded.
     */
    Map<String, String> variables(String rawPath) {
        Map<String, String> variables = new HashMap<>(4);
        int start = 1;
        for (int at = 1; at < pattern.length(); ) {
            int patternEnd = segmentEnd(pattern, at);
            int end = segmentEnd(rawPath, start);
            if (pattern.startsWith("{*", at)) {
                variables.put(
                        pattern.substring(at + 2, patternEnd - 1),
                        rawPath.substring(Math.min(start, rawPath.length())));
            } else if (pattern.charAt(at) == '{') {
                variables.put(
                        pattern.substring(at + 1, patternEnd - 1),
                        PercentCoding.decode(rawPath.substring(start, end), false));
            }
            at = patternEnd + 1;
            start = end + 1;
        }
        return variables;
    }

    private static int segmentEnd(String path, int start) {
        int slash = path.indexOf('/', start);
        return slash < 0 ? path.length() : slash;
    }
}
