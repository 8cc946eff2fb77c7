package dev.millrace.web.http;

import static java.util.Objects.requireNonNullElse;

import dev.millrace.schemas.problem.Problem;
import java.util.Collection;
import java.util.Locale;
import java.util.Map;
import java.util.Set;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;
import org.springframework.http.HttpHeaders;
import org.springframework.http.server.reactive.ServerHttpRequest;

/**
 * The web pages that may call the hub from a browser. Cookies are never allowed, since the hub sets none.
 *
 * @param origins in lower case; {@code *} is any
 */
public record Cors(Set<String> origins) {
    public boolean allows(String origin) {
        return origins.contains("*") || origins.contains(origin.toLowerCase(Locale.ROOT));
    }

    /** The answer to a browser that asks before it sends, which it does with no credentials; null for other requests. */
    @Nullable
    Reply preflight(ServerHttpRequest request, Collection<String> methods) {
        HttpHeaders headers = request.getHeaders();
        if (!request.getMethod().matches("OPTIONS") || !headers.containsHeader("Access-Control-Request-Method")) {
            return null;
        }
        String origin = requireNonNullElse(headers.getFirst("Origin"), "");
        if (!allows(origin)) {
            return Problems.document(
                    403, "the Origin " + Problem.quote(origin) + " is not among the hub's --cors-origin", Map.of());
        }
        return Reply.empty(204)
                .header("Access-Control-Allow-Methods", String.join(", ", methods))
                .header("Access-Control-Allow-Headers", headers.getFirst("Access-Control-Request-Headers"))
                .header("Access-Control-Max-Age", "600");
    }

    /** Lets an allowed page read the reply and each of its headers. */
    void share(ServerHttpRequest request, Reply reply) {
        if (origins.isEmpty()) {
            return;
        }
        String origin = request.getHeaders().getFirst("Origin");
        if (origin != null && allows(origin)) {
            String names =
                    reply.headers.stream().map(Map.Entry::getKey).distinct().collect(Collectors.joining(", "));
            reply.header("Access-Control-Allow-Origin", origins.contains("*") ? "*" : origin)
                    .header("Access-Control-Expose-Headers", names);
        }
        reply.header("Vary", "Origin");
    }
}
