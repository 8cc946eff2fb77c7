package dev.millrace.platform.catalogue;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.millrace.schemas.problem.Problem;
import java.net.URLEncoder;
import java.util.regex.Pattern;

/** Validates and encodes the names of stores and datasets. */
public final class CatalogueNames {
    private static final Pattern LEGAL =
            Pattern.compile("(?![.]+$)(?![ @])[^/\\\\?#%*\\p{C}\\p{Zl}\\p{Zp}]{1,128}(?<! )");

    private CatalogueNames() {}

    public static String check(String kind, String name) {
        if (!LEGAL.matcher(name).matches()) {
            throw Problem.invalid(
                    Problem.quote(name) + " cannot name a " + kind
                            + ": a name has 1 to 128 printable characters, none of / \\ ? # % *, no space at either end, no @ at the start, and not only dots");
        }
        return name;
    }

    /** Encodes text as one segment of a URL path. */
    public static String encodePathSegment(String name) {
        return URLEncoder.encode(name, UTF_8).replace("+", "%20");
    }
}
