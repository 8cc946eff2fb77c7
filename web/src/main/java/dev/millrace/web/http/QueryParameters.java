package dev.millrace.web.http;

import dev.millrace.schemas.problem.Problem;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeMap;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** The parameters of a request. Names match in any case. An empty value counts as none, as clients send unset ones so. */
final class QueryParameters {
    /** A cache buster, and the parameter that every route takes. */
    private static final Set<String> HARMLESS = Set.of("_", "consistency");

    private static final Pattern UNSET = Pattern.compile("(?i)|false|0|null");

    private final Map<String, List<String>> values = new TreeMap<>(String.CASE_INSENSITIVE_ORDER);

    QueryParameters(String rawQuery) {
        // The specification of Web of Data prints this query with a second question mark.
        String query = rawQuery.contains("?by=") && !("&" + rawQuery).contains("&by=")
                ? rawQuery.replaceFirst("((?:^|&)connected-to=[^&]*)\\?by=", "$1&by=")
                : rawQuery;
        PercentCoding.parameters(query)
                .forEach((name, given) -> values.computeIfAbsent(name, unused -> new ArrayList<>(1))
                        .addAll(given));
    }

    Map<String, List<String>> all() {
        return Collections.unmodifiableMap(values);
    }

    List<String> list(String name) {
        return values.getOrDefault(name, List.of()).stream()
                .filter(value -> !value.isEmpty())
                .toList();
    }

    /** The value under any of these spellings. It refuses two different ones, as one would have to be ignored. */
    @Nullable
    String one(String... names) {
        String found = null;
        for (String name : names) {
            for (String value : values.getOrDefault(name, List.of())) {
                if (found != null && !value.isEmpty() && !value.equals(found)) {
                    throw Problem.invalid("the parameter " + Problem.quote(name) + " takes one value, but has "
                            + Problem.quote(found) + " and " + Problem.quote(value));
                }
                found = value.isEmpty() ? found : value;
            }
        }
        return found;
    }

    void refuse(String what, String... names) {
        values.forEach((name, given) -> {
            String plain = name.replace("-", "").replace("_", "");
            for (String refused : names) {
                boolean bareFlag = refused.equals("dryRun") && given.contains("");
                if (refused.replace("-", "").equalsIgnoreCase(plain)
                        && (bareFlag || !given.stream().allMatch(UNSET.asMatchPredicate()))) {
                    throw Problem.invalid("the parameter " + Problem.quote(name) + " does not apply to " + what);
                }
            }
        });
    }

    void allowOnly(String... names) {
        for (String name : values.keySet()) {
            if (!HARMLESS.contains(name) && Stream.of(names).noneMatch(name::equalsIgnoreCase)) {
                throw Problem.invalid("this request can delete data, and does not take the parameter "
                        + Problem.quote(name) + "; nothing was changed");
            }
        }
    }
}
