package dev.millrace.jobs.outbound;

import dev.millrace.schemas.problem.Problem;
import java.net.InetAddress;
import java.net.URI;
import java.net.URISyntaxException;
import java.util.Arrays;
import java.util.HexFormat;
import java.util.Set;
import java.util.regex.Pattern;

/** Which URLs the hub will call. */
public final class Targets {
    private static final Pattern LITERAL = Pattern.compile("\\[.*]|\\d+(\\.\\d+){3}");
    private static final Set<String> IPV4_CARRIERS = Set.of("000000000000000000000000", "0064ff9b0000000000000000");
    /** Where one cloud serves its instances' credentials over IPv6, outside the link-local range. */
    private static final String METADATA = "fd000ec2000000000000000000000254";

    private Targets() {}

    /** Checks all that can be known without asking a name server. No message repeats the text, which may hold a secret. */
    public static URI parse(String url) {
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
        if (LITERAL.matcher(uri.getHost()).matches()) {
            checkAddresses(uri);
        }
        return uri;
    }

    /** Resolves the host. The connection that follows finds the same addresses in the runtime's cache. */
    static void checkAddresses(URI uri) {
        try {
            if (Arrays.stream(InetAddress.getAllByName(uri.getHost())).anyMatch(Targets::refused)) {
                throw Problem.invalid("the host " + Problem.quote(uri.getHost())
                        + " has a link-local or multicast address, which the hub does not call");
            }
        } catch (java.net.UnknownHostException e) {
            throw Problem.invalid("the host " + Problem.quote(uri.getHost()) + " is unknown");
        }
    }

    static boolean refused(InetAddress address) {
        String hex = HexFormat.of().formatHex(address.getAddress());
        boolean carried =
                hex.length() == 32 && IPV4_CARRIERS.contains(hex.substring(0, 24)) && hex.startsWith("a9fe", 24);
        return address.isLinkLocalAddress() || address.isMulticastAddress() || carried || hex.equals(METADATA);
    }

    static boolean sameOrigin(URI first, URI second) {
        return first.getScheme().equalsIgnoreCase(second.getScheme())
                && first.getHost().equalsIgnoreCase(second.getHost())
                && port(first) == port(second);
    }

    private static int port(URI uri) {
        return uri.getPort() >= 0 ? uri.getPort() : uri.getScheme().equalsIgnoreCase("https") ? 443 : 80;
    }

    /** The URL for a message: without its query, where people put keys. */
    public static String shown(URI uri) {
        return uri.getScheme() + "://" + uri.getRawAuthority() + uri.getRawPath();
    }
}
