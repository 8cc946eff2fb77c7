package dev.millrace.ldp.routes;

import static java.util.Objects.requireNonNullElse;

import dev.millrace.ldp.rdf.Terms;
import dev.millrace.web.http.Call;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import java.util.function.Predicate;
import java.util.regex.Pattern;

/**
 * The parts of a container's graph that the {@code Prefer} header asks for.
 *
 * @param minimal the triples that the container would have if it had no members
 * @param stated whether the request had a preference that the hub supports
 */
record Preferences(boolean minimal, boolean containment, boolean membership, boolean stated) {
    static final Preferences ALL = new Preferences(true, true, true, false);
    static final Preferences NO_MEMBERS = new Preferences(true, false, false, false);

    private static final Pattern REPRESENTATION = Pattern.compile("(?i)return\\s*=\\s*\"?representation");
    private static final Pattern LIST = Pattern.compile("(?i)\\b(include|omit)\\s*=\\s*(?:\"([^\"]*)\"|([^\\s;,]+))");

    static Preferences of(Call call) {
        return parse(call.headers("Prefer"));
    }

    static Preferences parse(List<String> headers) {
        String header = String.join(",", headers);
        if (!REPRESENTATION.matcher(header).find()) {
            return ALL;
        }
        Set<String> include = new HashSet<>();
        Set<String> omit = new HashSet<>();
        LIST.matcher(header).results().forEach(list -> {
            for (String iri : requireNonNullElse(list.group(2), list.group(3)).split("\\s+")) {
                (list.group(1).equalsIgnoreCase("omit") ? omit : include)
                        .add(iri.replace("#PreferEmpty", "#PreferMinimal"));
            }
        });
        String minimal = Terms.LDP + "PreferMinimalContainer";
        Predicate<String> wanted = iri -> !omit.contains(iri) && (include.contains(iri) || !include.contains(minimal));
        return new Preferences(
                wanted.test(minimal),
                wanted.test(Terms.LDP + "PreferContainment"),
                wanted.test(Terms.LDP + "PreferMembership"),
                true);
    }

    /** Identifies this selection in entity tags. */
    int code() {
        return (minimal ? 4 : 0) + (containment ? 2 : 0) + (membership ? 1 : 0);
    }
}
