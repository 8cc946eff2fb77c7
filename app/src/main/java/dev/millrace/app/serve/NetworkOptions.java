package dev.millrace.app.serve;

import dev.millrace.platform.Settings;
import dev.millrace.platform.access.Gate;
import dev.millrace.platform.access.LocalGate;
import dev.millrace.schemas.problem.Problem;
import java.net.InetAddress;
import java.net.URI;
import java.net.UnknownHostException;
import java.util.ArrayList;
import java.util.List;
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

    /** Checks that the node may and can listen, and settles which port that is. */
    int claimPort() {
        if (!address().isLoopbackAddress() && !insecure) {
            throw Problem.invalid("--bind " + bind
                    + " would open the hub to other machines without authentication; add --insecure if that is meant");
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

    Gate gate(Settings settings) {
        return new LocalGate(settings, allowedHosts, !address().isLoopbackAddress() || !bind.equals("127.0.0.1"));
    }

    private String url(String host) {
        return "http://" + (host.contains(":") && !host.startsWith("[") ? "[" + host + "]" : host) + ":" + port;
    }

    private static String checked(URI url, String flag) {
        if (!url.toString().matches("https?://[^/?#@]+(/[^?#]*)?")) {
            throw Problem.invalid(
                    flag + " must be an http or https URL with no query, not " + Problem.quote(url.toString()));
        }
        return url.toString().replaceAll("/+$", "");
    }
}
