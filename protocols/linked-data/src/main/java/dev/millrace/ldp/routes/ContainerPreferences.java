package dev.millrace.ldp.routes;

import static java.util.Objects.requireNonNullElse;

import dev.millrace.ldp.rdf.LdpTerms;
import dev.millrace.web.http.RequestContext;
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
record ContainerPreferences(boolean minimal, boolean containment, boolean membership, boolean stated) {
    static final ContainerPreferences ALL = new ContainerPreferences(true, true, true, false);
    static final ContainerPreferences NO_MEMBERS = new ContainerPreferences(true, false, false, false);

    private static final Pattern REPRESENTATION = Pattern.compile("(?i)return\\s*=\\s*\"?representation");
    private static final Pattern LIST = Pattern.compile("(?i)\\b(include|omit)\\s*=\\s*(?:\"([^\"]*)\"|([^\\s;,]+))");

    static ContainerPreferences of(RequestContext call) {
        return parse(call.headers("Prefer"));
    }

    static ContainerPreferences parse(List<String> headers) {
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
        String minimal = LdpTerms.LDP + "PreferMinimalContainer";
        Predicate<String> wanted = iri -> !omit.contains(iri) && (include.contains(iri) || !include.contains(minimal));
        return new ContainerPreferences(
                wanted.test(minimal),
                wanted.test(LdpTerms.LDP + "PreferContainment"),
                wanted.test(LdpTerms.LDP + "PreferMembership"),
                true);
    }

    /** Identifies this selection in entity tags. */
    int tagCode() {
        return (minimal ? 4 : 0) + (containment ? 2 : 0) + (membership ? 1 : 0);
    }
}
