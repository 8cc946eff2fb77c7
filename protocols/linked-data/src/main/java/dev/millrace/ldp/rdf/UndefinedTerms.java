package dev.millrace.ldp.rdf;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.millrace.schemas.json.Json;
import dev.millrace.schemas.problem.Problem;
import java.net.URLEncoder;
import java.util.Collection;
import java.util.HashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.stream.Collectors;
import org.apache.jena.graph.Node;
import org.apache.jena.graph.Triple;
import org.jspecify.annotations.Nullable;

/** JSON-LD ignores a key that no context defines. Some are harmless, but if that is all a document has, its context is missing. */
public final class UndefinedTerms {
    public static final UndefinedTerms NONE = new UndefinedTerms();

    private static final int MAX_NAMED = 10;
    private static final int MAX_NAME_CHARS = 40;

    /** A client echoes these from what it read, so they do not show that its own keys were understood. */
    private static final Set<Node> NO_CONTENT = Set.of(LdpTerms.TYPE, LdpTerms.CREATOR, LdpTerms.MODIFIED);

    private static final Set<Json> MAP_CONTAINERS =
            Set.of(Json.of("@language"), Json.of("@index"), Json.of("@id"), Json.of("@type"));

    private final Set<String> names = new LinkedHashSet<>();

    /** The definitions in force at a node. A term's own context counts for the whole node, so no key is named wrongly. */
    private record Scope(@Nullable Scope outer, Map<String, Json> terms) {
        @Nullable
        Json get(String name) {
            Json own = terms.get(name);
            return own != null || outer == null ? own : outer.get(name);
        }

        boolean defines(String name) {
            return name.startsWith("@")
                    || TripleCollector.isAbsolute(name)
                    || get(name) != null
                    || get("@vocab") instanceof Json.Text
                    || (name.indexOf(':') > 0 && get(name.substring(0, name.indexOf(':'))) != null);
        }

        void define(@Nullable Json context, boolean scoped) {
            for (Json entry : items(context)) {
                if (entry instanceof Json.Obj object) {
                    for (Json.Member member : object.members()) {
                        if (!scoped || (member.value() != Json.Word.NULL && !terms.containsKey(member.name()))) {
                            terms.put(member.name(), member.value());
                        }
                        if (member.value() instanceof Json.Obj definition) {
                            define(definition.get("@context"), true);
                        }
                    }
                }
            }
        }
    }

    private UndefinedTerms() {}

    /** The undefined keys of a document, at any depth. */
    public static UndefinedTerms of(Json document) {
        UndefinedTerms terms = new UndefinedTerms();
        terms.collect(document, new Scope(null, Map.of()));
        return terms;
    }

    public static void check(Json document, Collection<Triple> graph) {
        of(document).requireContent(graph);
    }

    /** Refuses a document that has undefined keys, and whose graph says nothing but types, a creator and a time. */
    public void requireContent(Collection<Triple> graph) {
        if (!names.isEmpty() && graph.stream().allMatch(triple -> NO_CONTENT.contains(triple.getPredicate()))) {
            throw Problem.invalid("no '@context' defines "
                    + names.stream().limit(MAX_NAMED).map(Problem::quote).collect(Collectors.joining(", "))
                    + (names.size() > MAX_NAMED ? " and others" : "")
                    + ", so the document's content would be lost; define them, or set '@vocab'");
        }
    }

    /** The first few keys, percent-encoded for a header. Null if there are none. */
    public @Nullable String headerValue() {
        return names.isEmpty()
                ? null
                : names.stream()
                        .limit(MAX_NAMED)
                        .map(name -> name.substring(0, Math.min(name.length(), MAX_NAME_CHARS)))
                        .map(name -> URLEncoder.encode(name, UTF_8).replace("+", "%20"))
                        .collect(Collectors.joining(", ", "", names.size() > MAX_NAMED ? ", ..." : ""));
    }

    private void collect(Json json, Scope outer) {
        if (json instanceof Json.Array array) {
            array.items().forEach(item -> collect(item, outer));
        } else if (json instanceof Json.Obj object) {
            Scope scope = object.get("@context") == null ? outer : new Scope(outer, new HashMap<>());
            scope.define(object.get("@context"), false);
            for (Json.Member member : object.members()) {
                if (scope.defines(member.name())) {
                    collectValue(member, scope);
                } else if (names.size() <= MAX_NAMED) {
                    names.add(member.name());
                }
            }
        }
    }

    /** The keys of a JSON literal, and those of a language map or an index, are data and not terms. */
    private void collectValue(Json.Member member, Scope scope) {
        Json term = scope.get(member.name());
        Json.Obj definition = term instanceof Json.Obj object ? object : Json.Obj.EMPTY;
        if (member.name().equals("@context")
                || member.name().equals("@value")
                || term == Json.Word.NULL
                || Json.of("@value").equals(term)
                || Json.of("@json").equals(definition.get("@type"))) {
            return;
        }
        if (member.value() instanceof Json.Obj map
                && items(definition.get("@container")).stream().anyMatch(MAP_CONTAINERS::contains)) {
            map.members().forEach(entry -> collect(entry.value(), scope));
        } else {
            collect(member.value(), scope);
        }
    }

    private static List<Json> items(@Nullable Json value) {
        return value == null ? List.of() : value instanceof Json.Array array ? array.items() : List.of(value);
    }
}
