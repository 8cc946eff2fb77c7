package dev.millrace.web.security;

import static java.util.Objects.requireNonNull;
import static java.util.Objects.requireNonNullElse;

import dev.millrace.schemas.problem.Problem;
import dev.millrace.web.access.Caller;
import dev.millrace.web.http.RequestState;
import dev.millrace.web.routing.Route;
import java.net.URI;
import java.util.HashSet;
import java.util.List;
import java.util.Locale;
import java.util.Set;
import java.util.function.Predicate;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;
import org.springframework.http.server.reactive.ServerHttpRequest;
import org.springframework.web.server.ServerWebExchange;
import org.springframework.web.server.WebFilter;
import org.springframework.web.server.WebFilterChain;
import reactor.core.publisher.Mono;

/**
 * Admits everyone to a hub without authentication, except web pages. A page can make a browser send requests here with a
 * foreign {@code Origin}, or with a foreign {@code Host} after pointing its own name at this address.
 */
public final class HostCheckFilter implements WebFilter, KnownCallers {
    private static final Pattern ADDRESS = Pattern.compile("localhost|[0-9]{1,3}(\\.[0-9]{1,3}){3}|\\[[0-9a-f:.]+]");

    private final String publicOrigin;
    private final Set<String> hosts = new HashSet<>(Set.of("localhost", "127.0.0.1", "[::1]"));
    private final boolean anyAddress;
    private final Predicate<String> allowedOrigins;

    /** A hub that listens beyond loopback also answers to any IP address, which no web page can make its own. */
    public HostCheckFilter(
            String publicUrl,
            String nodeUrl,
            List<String> allowedHosts,
            boolean anyAddress,
            Predicate<String> allowedOrigins) {
        this.allowedOrigins = allowedOrigins;
        URI url = URI.create(publicUrl);
        this.publicOrigin = url.getScheme() + "://" + url.getRawAuthority();
        this.anyAddress = anyAddress;
        hosts.add(withoutPort(url.getRawAuthority()));
        hosts.add(withoutPort(URI.create(nodeUrl).getRawAuthority()));
        allowedHosts.forEach(host -> hosts.add(withoutPort(host)));
    }

    @Override
    public Mono<Void> filter(ServerWebExchange exchange, WebFilterChain chain) {
        if (requireNonNull(Route.of(exchange)).access() == Route.Access.NODE) {
            return chain.filter(exchange);
        }
        ServerHttpRequest request = exchange.getRequest();
        String host = host(request);
        if (!isOwn(host)) {
            return refuse("Host", host, "; name the hub with --public-url or --allowed-host");
        }
        String origin = request.getHeaders().getFirst("Origin");
        if (origin != null
                && !allowedOrigins.test(origin)
                && !origin.equalsIgnoreCase(publicOrigin)
                && !origin.equalsIgnoreCase("http://" + host)
                && !origin.equalsIgnoreCase("https://" + host)) {
            return refuse("Origin", origin, "; allow it with --cors-origin");
        }
        RequestState.of(exchange).setCaller(Caller.ANYONE);
        return chain.filter(exchange);
    }

    @Override
    public @Nullable Caller callerOf(ServerHttpRequest request) {
        return isOwn(host(request)) && !request.getHeaders().containsHeader("Origin") ? Caller.ANYONE : null;
    }

    private static String host(ServerHttpRequest request) {
        return requireNonNullElse(request.getHeaders().getFirst("Host"), "localhost");
    }

    private boolean isOwn(String host) {
        String name = withoutPort(host);
        return hosts.contains(name) || (anyAddress && ADDRESS.matcher(name).matches());
    }

    private static Mono<Void> refuse(String header, String value, String remedy) {
        return Mono.error(new Problem(
                Problem.Kind.FORBIDDEN,
                "a hub without authentication refuses the foreign " + header + " " + Problem.quote(value) + remedy));
    }

    private static String withoutPort(String authority) {
        int colon = authority.lastIndexOf(':');
        return (colon > authority.lastIndexOf(']') ? authority.substring(0, colon) : authority)
                .toLowerCase(Locale.ROOT);
    }
}
