package dev.millrace.web.server;

import static java.util.Objects.requireNonNull;

import dev.millrace.schemas.problem.Problem;
import dev.millrace.web.http.RequestState;
import dev.millrace.web.routing.RouteCatalogue;
import java.time.Duration;
import java.util.List;
import java.util.Set;
import org.jspecify.annotations.Nullable;
import org.springframework.http.HttpHeaders;
import org.springframework.http.HttpStatus;
import org.springframework.util.CollectionUtils;
import org.springframework.web.cors.CorsConfiguration;
import org.springframework.web.cors.reactive.CorsUtils;
import org.springframework.web.cors.reactive.DefaultCorsProcessor;
import org.springframework.web.server.ServerWebExchange;
import reactor.core.publisher.Mono;

/**
 * Spring's CORS processing, with the hub's differences. A request from an origin that is not listed is served without CORS
 * headers, since a proxy may give the hub's own console such an origin. A preflight names the methods of its path. A listed
 * origin may read every header of a response. Cookies are never allowed, since the hub sets none.
 */
public final class HubCorsProcessor extends DefaultCorsProcessor {
    private final RouteCatalogue routes;

    public HubCorsProcessor(RouteCatalogue routes) {
        this.routes = routes;
    }

    public static CorsConfiguration configuration(Set<String> origins) {
        CorsConfiguration configuration = new CorsConfiguration();
        configuration.setAllowedOrigins(List.copyOf(origins));
        configuration.addAllowedMethod(CorsConfiguration.ALL);
        configuration.addAllowedHeader(CorsConfiguration.ALL);
        configuration.setMaxAge(Duration.ofMinutes(10));
        return configuration;
    }

    @Override
    public boolean process(@Nullable CorsConfiguration configuration, ServerWebExchange exchange) {
        CorsConfiguration listed = requireNonNull(configuration);
        HttpHeaders headers = exchange.getResponse().getHeaders();
        if (!CollectionUtils.isEmpty(listed.getAllowedOrigins())) {
            headers.add(HttpHeaders.VARY, HttpHeaders.ORIGIN);
        }
        String origin = exchange.getRequest().getHeaders().getOrigin();
        if (origin == null) {
            return true;
        }
        boolean allowed = checkOrigin(listed, origin) != null;
        if (CorsUtils.isPreFlightRequest(exchange.getRequest())) {
            if (allowed && routes.find(RequestState.of(exchange)).isEmpty()) {
                headers.setAccessControlAllowOrigin(checkOrigin(listed, origin));
            }
            Set<String> methods = routes.routesAt(RequestState.of(exchange)).keySet();
            if (!allowed) {
                throw new Problem(
                        Problem.Kind.FORBIDDEN,
                        "the Origin " + Problem.quote(origin) + " is not among the hub's --cors-origin");
            }
            exchange.getResponse().setStatusCode(HttpStatus.NO_CONTENT);
            boolean accepted = handleInternal(exchange, listed, true);
            headers.set(HttpHeaders.ACCESS_CONTROL_ALLOW_METHODS, String.join(", ", methods));
            return accepted;
        } else if (allowed) {
            exchange.getResponse()
                    .beforeCommit(() -> Mono.fromRunnable(
                            () -> exposeHeaders(exchange.getResponse().getHeaders())));
            return handleInternal(exchange, listed, false);
        }
        return true;
    }

    private static void exposeHeaders(HttpHeaders headers) {
        headers.setAccessControlExposeHeaders(headers.headerNames().stream()
                .filter(name -> !name.startsWith("Access-Control-"))
                .toList());
    }
}
