package dev.millrace.formats.mapping;

import dev.millrace.schemas.problem.Limits;
import dev.millrace.schemas.wire.Context;
import java.util.HashMap;
import java.util.Map;
import java.util.regex.Pattern;

/** Makes the URIs of properties from the names of columns. */
final class PropertyNames {
    private static final Pattern VOCABULARY = Pattern.compile("(wod|rdfs?|owl):\\w+");
    private static final int MAX_CACHED = 10_000;
    private static final int MAX_CACHED_CHARS = 100;

    private final String namespace;
    private final Map<String, String> cache = new HashMap<>();

    PropertyNames(String namespace) {
        this.namespace = namespace;
    }

    /** Whether a name has the prefix of a well-known vocabulary. */
    static boolean isPrefixed(String name) {
        return VOCABULARY.matcher(name).matches();
    }

    String of(String name) {
        return cache.size() < MAX_CACHED && name.length() < MAX_CACHED_CHARS
                ? cache.computeIfAbsent(name, this::expand)
                : expand(name);
    }

    private String expand(String name) {
        if (CellText.isUri(name) || isPrefixed(name)) {
            return new Context(namespace, Limits.NONE).name(name.equals("owl:sameas") ? "owl:sameAs" : name);
        }
        StringBuilder uri = new StringBuilder(namespace);
        name.codePoints()
                .forEach(c -> uri.append(
                        Character.isLetterOrDigit(c) || c == '(' || c == ')' || c == '.'
                                ? Character.toString(c)
                                : ColumnUriTemplate.encode(Character.toString(c))));
        return uri.toString();
    }
}
