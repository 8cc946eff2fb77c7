package dev.millrace.app.serve;

import dev.millrace.app.cli.Ports;
import dev.millrace.ldp.TersePatchMode;
import dev.millrace.schemas.problem.Problem;
import dev.millrace.web.WebSettings;
import java.net.InetAddress;
import java.net.URI;
import java.net.UnknownHostException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Locale;
import java.util.Set;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Option;

/** Where a node listens, and by which names it is known. */
final class NetworkOptions {
    @Option(names = "--port", paramLabel = "PORT", description = "The HTTP port; 0 takes a free one. Default: 8080.")
    private int port = 8080;

    @Option(names = "--bind", paramLabel = "ADDRESS", description = "The address to listen on. Default: 127.0.0.1.")
    private String bind = "127.0.0.1";

    @Option(names = "--insecure", description = "Allow --bind beyond this machine without authentication.")
    private boolean insecure;

    @Option(
            names = "--public-url",
            paramLabel = "URL",
            description = "Where clients reach the hub, if through a proxy or a load balancer.")
    private @Nullable URI publicUrl;

    @Option(
            names = "--terse-patch",
            paramLabel = "MODE",
            description =
                    "What a Terse PATCH without @remove does to the properties that it names: replace or merge. Default: replace.")
    private TersePatchMode tersePatch = TersePatchMode.REPLACE;

    @Option(
            names = "--node-url",
            paramLabel = "URL",
            description = "Where other nodes reach this one. Default: its own address and port.")
    private @Nullable URI nodeUrl;

    @Option(
            names = "--allowed-host",
            paramLabel = "NAME",
            split = ",",
            description = "A further Host that a hub without authentication answers to.")
    private List<String> allowedHosts = new ArrayList<>();

    @Option(
            names = "--upstream-resolver",
            paramLabel = "URL",
            description = "The Web of Data node to ask for node ids that are not registered here.")
    private @Nullable URI upstreamResolver;

    @Option(
            names = "--cors-origin",
            paramLabel = "ORIGIN",
            split = ",",
            description = "A site whose pages may call the hub, such as https://app.example.org; * is any.")
    private List<String> corsOrigins = new ArrayList<>();

    @Option(
            names = "--stop-delay-seconds",
            paramLabel = "N",
            description = "How long a stopping node says that it is not ready but still serves. Default: 0.")
    private int stopDelay;

    @Option(
            names = "--stop-grace-seconds",
            paramLabel = "N",
            description = "How long it then waits for the requests that it has begun. Default: 3.")
    private int stopGrace = 3;

    @picocli.CommandLine.Mixin
    private TlsOptions tls = new TlsOptions();

    /** Checks that the node may and can listen, and settles which port that is. */
    int claimPort(boolean authenticating) {
        tls.apply();
        if (Math.min(stopDelay, stopGrace) < 0) {
            throw Problem.invalid("--stop-delay-seconds and --stop-grace-seconds must not be negative");
        }
        if (corsOrigins().contains("*") && !authenticating && !insecure) {
            throw Problem.invalid("--cors-origin '*' would open the hub to every web page without authentication; "
                    + "set MILLRACE_ADMIN_SECRET, or add --insecure if that is meant");
        }
        if (!address().isLoopbackAddress() && !authenticating && !insecure) {
            throw Problem.invalid(
                    "--bind " + bind
                            + " would open the hub to other machines without authentication; set MILLRACE_ADMIN_SECRET, or add --insecure if that is meant");
        }
        port = Ports.free(address(), port, "--port");
        return port;
    }

    InetAddress address() {
        try {
            return InetAddress.getByName(bind);
        } catch (UnknownHostException e) {
            throw Problem.invalid("--bind " + Problem.quote(bind) + " is not an address or a known host name");
        }
    }

    TersePatchMode tersePatch() {
        return tersePatch;
    }

    String publicUrl() {
        return publicUrl != null
                ? checked(publicUrl, "--public-url")
                : url(address().isAnyLocalAddress() ? "127.0.0.1" : bind);
    }

    String nodeUrl() {
        try {
            return nodeUrl != null
                    ? checked(nodeUrl, "--node-url")
                    : url(
                            address().isAnyLocalAddress()
                                    ? InetAddress.getLocalHost().getHostAddress()
                                    : bind);
        } catch (UnknownHostException e) {
            return url("127.0.0.1");
        }
    }

    @Nullable
    URI upstreamResolver() {
        return upstreamResolver == null ? null : URI.create(checked(upstreamResolver, "--upstream-resolver"));
    }

    WebSettings webSettings() {
        return new WebSettings(
                corsOrigins(), allowedHosts, !address().isLoopbackAddress() || !bind.equals("127.0.0.1"));
    }

    /** The origins as browsers write them: in lower case, with no final slash and no default port. */
    private Set<String> corsOrigins() {
        Set<String> origins = new HashSet<>();
        for (String given : corsOrigins) {
            String origin = given.strip().toLowerCase(Locale.ROOT).replaceAll("/$", "");
            if (!origin.matches("\\*|[a-z][a-z0-9+.-]*://[^/?#@*\\s]+")) {
                throw Problem.invalid(
                        "--cors-origin takes * or a scheme, a host and a port, not " + Problem.quote(given));
            }
            origins.add(origin.replaceAll("^(http://.*):80$|^(https://.*):443$", "$1$2"));
        }
        return origins;
    }

    List<String> serverSettings() {
        List<String> settings = new ArrayList<>(tls.serverSettings());
        settings.add("--server.address=" + address().getHostAddress());
        settings.add("--server.port=" + port);
        return settings;
    }

    Duration stopDelay() {
        return Duration.ofSeconds(stopDelay);
    }

    Duration stopGrace() {
        return Duration.ofSeconds(stopGrace);
    }

    private String url(String host) {
        return (tls.enabled() ? "https://" : "http://")
                + (host.contains(":") && !host.startsWith("[") ? "[" + host + "]" : host) + ":" + port;
    }

    private static String checked(URI url, String flag) {
        if (!url.toString().matches("https?://[^/?#@]+(/[^?#]*)?")) {
            throw Problem.invalid(
                    flag + " must be an http or https URL with no query, not " + Problem.quote(url.toString()));
        }
        return url.toString().replaceAll("/+$", "");
    }
}
