package dev.millrace.ldp.rdf;

import dev.millrace.schemas.json.Json;
import dev.millrace.schemas.problem.Problem;
import java.util.Collection;
import java.util.HashSet;
import java.util.LinkedHashSet;
import java.util.Set;
import java.util.stream.Collectors;
import org.apache.jena.graph.Triple;

/** JSON-LD ignores a key that no context defines. Some are harmless, but if that is all a document has, its context is missing. */
public final class UndefinedTerms {
    private static final int MAX_NAMED = 5;

    private final Set<String> defined = new HashSet<>();
    private final Set<String> used = new LinkedHashSet<>();

    private UndefinedTerms() {}

    /** Refuses a document that has undefined keys, and whose graph says nothing but types. */
    public static void check(Json document, Collection<Triple> graph) {
        if (!graph.stream().allMatch(triple -> triple.getPredicate().equals(LdpTerms.TYPE))) {
            return;
        }
        UndefinedTerms terms = new UndefinedTerms();
        terms.collect(document);
        terms.used.removeAll(terms.defined);
        if (!terms.used.isEmpty() && !terms.defined.contains("@vocab")) {
            throw Problem.invalid("no '@context' defines "
                    + terms.used.stream().limit(MAX_NAMED).map(Problem::quote).collect(Collectors.joining(", "))
                    + (terms.used.size() > MAX_NAMED ? " and others" : "")
                    + ", so the document's content would be lost; define them, or set '@vocab'");
        }
    }

    private void collect(Json json) {
        if (json instanceof Json.Array array) {
            array.items().forEach(this::collect);
        } else if (json instanceof Json.Obj object) {
            for (Json.Member member : object.members()) {
                if (member.name().equals("@context")) {
                    define(member.value());
                } else if (member.name().startsWith("@")) {
                    collect(member.value());
                } else if (!TripleCollector.isAbsolute(member.name())) {
                    used.add(member.name());
                }
            }
        }
    }

    private void define(Json context) {
        if (context instanceof Json.Array array) {
            array.items().forEach(this::define);
        } else if (context instanceof Json.Obj object) {
            for (Json.Member member : object.members()) {
                if (member.value() != Json.Word.NULL || !member.name().equals("@vocab")) {
                    defined.add(member.name());
                }
            }
        }
    }
}
