package dev.millrace.ldp.routes;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.millrace.schemas.problem.Problem;
import dev.millrace.schemas.wire.TripleWriter;
import dev.millrace.web.http.PercentCoding;
import java.util.HexFormat;
import java.util.List;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** Converts between the paths of URLs and the paths of entity ids. */
final class ResourcePaths {
    private static final int MAX_SLUG_LENGTH = 100;
    private static final Pattern ESCAPE = Pattern.compile("%[0-9A-Fa-f]{2}");
    private static final Pattern UNRESERVED = Pattern.compile("[A-Za-z0-9._~-]");

    private ResourcePaths() {}

    /** A request's path, normalised as in RFC 3986. The id of a new resource uses this form. */
    static String normalize(String raw) {
        String decoded = PercentCoding.decode(raw, false);
        if (decoded.chars().anyMatch(c -> c < ' ')) {
            throw Problem.invalid("the path " + Problem.quote(raw) + " holds a control character");
        }
        StringBuilder escaped = new StringBuilder();
        TripleWriter.escapeIri(raw)
                .chars()
                .forEach(c -> escaped.append(
                        c > '~' || c == '#' || c == '[' || c == ']' ? escape(c) : Character.toString(c)));
        return ESCAPE.matcher(escaped).replaceAll(match -> {
            int c = HexFormat.fromHexDigits(match.group(), 1, 3);
            return UNRESERVED.matcher(Character.toString(c)).matches() ? Character.toString(c) : escape(c);
        });
    }

    /**
     * The stored paths that a normalised path may refer to, most likely first. Other protocols store IRIs without
     * percent-encoding, and clients omit a container's final slash.
     */
    static List<String> candidates(String path) {
        int name = path.lastIndexOf('/', path.length() - 2) + 1;
        List<String> spellings =
                List.of(path, decodeToIri(path), decodeToIri(path.substring(0, name)) + path.substring(name));
        return Stream.concat(
                        spellings.stream(),
                        spellings.stream().map(one -> one.isEmpty() || one.endsWith("/") ? one : one + "/"))
                .distinct()
                .toList();
    }

    private static String decodeToIri(String path) {
        return PercentCoding.decode(path.replaceAll("%(2F|25)", "%25$1"), false);
    }

    /** A URL-safe name for a {@code Slug} header, or null if it has no letter or digit. */
    static @Nullable String slug(@Nullable String header) {
        if (header == null) {
            return null;
        }
        String text;
        try {
            text = PercentCoding.decode(header, false);
        } catch (Problem notEncoded) {
            text = header;
        }
        String name = text.substring(0, Math.min(text.length(), MAX_SLUG_LENGTH))
                .replaceAll("[^\\p{L}\\p{M}\\p{N}._~-]+", " ")
                .strip()
                .replace(' ', '-');
        return name.codePoints().anyMatch(Character::isLetterOrDigit) ? toAscii(name) : null;
    }

    /** Percent-encodes the characters of an IRI that a header cannot hold. */
    static String toAscii(String iri) {
        StringBuilder url = new StringBuilder();
        for (byte b : iri.getBytes(UTF_8)) {
            url.append(b < 0 || b == 0x7F ? escape(b) : Character.toString(b));
        }
        return url.toString();
    }

    private static String escape(int octet) {
        return "%" + HexFormat.of().withUpperCase().toHexDigits((byte) octet);
    }
}
