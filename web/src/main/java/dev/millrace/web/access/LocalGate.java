package dev.millrace.web.access;

import static java.util.Objects.requireNonNullElse;

import dev.millrace.platform.Settings;
import dev.millrace.schemas.problem.Problem;
import java.net.URI;
import java.util.HashSet;
import java.util.List;
import java.util.Locale;
import java.util.Set;
import java.util.function.Predicate;
import java.util.regex.Pattern;
import org.springframework.http.server.reactive.ServerHttpRequest;
import reactor.core.publisher.Mono;

/**
 * The gate of a hub without authentication. It keeps web pages out: one can make a browser send requests here with a
 * foreign {@code Origin}, or with a foreign {@code Host} after pointing its own name at this address.
 */
public final class LocalGate implements Gate {
    private static final Pattern ADDRESS = Pattern.compile("localhost|[0-9]{1,3}(\\.[0-9]{1,3}){3}|\\[[0-9a-f:.]+]");
    private static final Mono<Caller> ADMITTED = Mono.just(Caller.ANYONE);

    private final String publicOrigin;
    private final Set<String> hosts = new HashSet<>(Set.of("localhost", "127.0.0.1", "[::1]"));
    private final boolean anyAddress;
    private final Predicate<String> furtherOrigins;

    /** A hub that listens beyond loopback also answers to any IP address, which no web page can make its own. */
    public LocalGate(
            Settings settings, List<String> furtherHosts, boolean anyAddress, Predicate<String> furtherOrigins) {
        this.furtherOrigins = furtherOrigins;
        URI url = URI.create(settings.publicUrl());
        this.publicOrigin = url.getScheme() + "://" + url.getRawAuthority();
        this.anyAddress = anyAddress;
        hosts.add(withoutPort(url.getRawAuthority()));
        hosts.add(withoutPort(URI.create(settings.nodeUrl()).getRawAuthority()));
        furtherHosts.forEach(host -> hosts.add(withoutPort(host)));
    }

    @Override
    public Mono<Caller> admit(ServerHttpRequest request, boolean open) {
        String host = requireNonNullElse(request.getHeaders().getFirst("Host"), "localhost");
        String name = withoutPort(host);
        if (!hosts.contains(name) && !(anyAddress && ADDRESS.matcher(name).matches())) {
            return refuse("Host", host, "; name the hub with --public-url or --allowed-host");
        }
        String origin = request.getHeaders().getFirst("Origin");
        if (origin != null
                && !furtherOrigins.test(origin)
                && !origin.equalsIgnoreCase(publicOrigin)
                && !origin.equalsIgnoreCase("http://" + host)
                && !origin.equalsIgnoreCase("https://" + host)) {
            return refuse("Origin", origin, "; allow it with --cors-origin");
        }
        return ADMITTED;
    }

    private static Mono<Caller> refuse(String header, String value, String remedy) {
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
