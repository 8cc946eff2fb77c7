package dev.millrace.jobs.outbound;

import dev.millrace.schemas.problem.Problem;
import java.net.InetAddress;
import java.net.URI;
import java.net.URISyntaxException;
import java.net.UnknownHostException;
import java.util.Arrays;
import java.util.HexFormat;
import java.util.Set;
import java.util.regex.Pattern;

/** Decides which URLs the hub may call. */
final class OutboundUrls {
    private static final Pattern IP_LITERAL = Pattern.compile("\\[.*]|\\d+(\\.\\d+){3}");
    /** The IPv6 prefixes that embed an IPv4 address: IPv4-compatible and NAT64. */
    private static final Set<String> IPV4_EMBEDDING_PREFIXES =
            Set.of("000000000000000000000000", "0064ff9b0000000000000000");
    /** Where one cloud serves its instances' credentials over IPv6, outside the link-local range. */
    private static final String IPV6_METADATA_ADDRESS = "fd000ec2000000000000000000000254";

    private OutboundUrls() {}

    /** Checks all that needs no DNS lookup. No message quotes the URL, which may hold a secret. */
    static URI parse(String url) {
        URI uri;
        try {
            uri = new URI(url);
        } catch (URISyntaxException e) {
            throw Problem.invalid("the URL is malformed at character " + (e.getIndex() + 1) + ": " + e.getReason());
        }
        if (!String.valueOf(uri.getScheme()).matches("(?i)https?") || uri.getHost() == null || uri.getPort() > 65_535) {
            throw Problem.invalid("the URL must start with http:// or https:// and name a valid host and port");
        }
        if (uri.getRawUserInfo() != null) {
            throw Problem.invalid("the URL holds credentials; add a login and name it in 'TokenProvider'");
        }
        if (IP_LITERAL.matcher(uri.getHost()).matches()) {
            checkAddresses(uri);
        }
        return uri;
    }

    /** Resolves the host. The connection that follows finds the same addresses in the JVM's DNS cache. */
    static void checkAddresses(URI uri) {
        try {
            if (Arrays.stream(InetAddress.getAllByName(uri.getHost())).anyMatch(OutboundUrls::isBlocked)) {
                throw Problem.invalid("the host " + Problem.quote(uri.getHost())
                        + " has a link-local or multicast address, which the hub does not call");
            }
        } catch (UnknownHostException e) {
            throw Problem.invalid("the host " + Problem.quote(uri.getHost()) + " is unknown");
        }
    }

    static boolean isBlocked(InetAddress address) {
        String hex = HexFormat.of().formatHex(address.getAddress());
        boolean embedsLinkLocal = hex.length() == 32
                && IPV4_EMBEDDING_PREFIXES.contains(hex.substring(0, 24))
                && hex.startsWith("a9fe", 24);
        return address.isLinkLocalAddress()
                || address.isMulticastAddress()
                || embedsLinkLocal
                || hex.equals(IPV6_METADATA_ADDRESS);
    }

    static boolean sameOrigin(URI first, URI second) {
        return first.getScheme().equalsIgnoreCase(second.getScheme())
                && first.getHost().equalsIgnoreCase(second.getHost())
                && port(first) == port(second);
    }

    private static int port(URI uri) {
        return uri.getPort() >= 0 ? uri.getPort() : uri.getScheme().equalsIgnoreCase("https") ? 443 : 80;
    }

    /** Safe for a message, as the query is where people put API keys. */
    static String withoutQuery(URI uri) {
        return uri.getScheme() + "://" + uri.getRawAuthority() + uri.getRawPath();
    }
}
