package dev.millrace.ldp.terse;

import dev.millrace.ldp.rdf.GraphTree;
import dev.millrace.ldp.rdf.LdpTerms;
import dev.millrace.ldp.rdf.RdfLiterals;
import dev.millrace.ldp.rdf.TripleSets;
import dev.millrace.schemas.entity.Value;
import dev.millrace.schemas.json.Json;
import java.util.ArrayList;
import java.util.Collection;
import java.util.Comparator;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.SortedMap;
import java.util.TreeMap;
import org.apache.jena.graph.Node;
import org.apache.jena.graph.Triple;

/**
 * Converts branches of a graph to JSON-LD node objects. Use one instance for each document: it assigns the blank node
 * labels.
 */
final class NodeObjectBuilder {
    private static final int MAX_EXACT_MANTISSA_CHARS = 16;

    private final Map<String, String> prefixes;
    private final boolean terse;
    private final Map<Node, String> labels = new HashMap<>();

    /** Unless {@code terse} is set, the output uses only JSON-LD 1.0. */
    NodeObjectBuilder(Map<String, String> prefixes, boolean terse) {
        this.prefixes = prefixes;
        this.terse = terse;
    }

    Json.Obj node(GraphTree.Branch branch) {
        List<Json.Member> members = new ArrayList<>();
        if (branch.labelled()) {
            members.add(new Json.Member("@id", new Json.Text(id(branch.subject()))));
        }
        branch.members().forEach((predicate, items) -> {
            boolean types = predicate.equals(LdpTerms.TYPE)
                    && items.stream()
                            .allMatch(item -> item instanceof GraphTree.Leaf leaf
                                    && leaf.node().isURI());
            List<Json> values = items.stream()
                    .map(item -> types
                            ? new Json.Text(
                                    compact(((GraphTree.Leaf) item).node().getURI()))
                            : value(item))
                    .toList();
            boolean array = values.size() > 1
                    || predicate.equals(LdpTerms.API_CONTAINS)
                    || predicate.equals(LdpTerms.api("member"));
            members.add(new Json.Member(
                    types ? "@type" : compact(predicate.getURI()), array ? new Json.Array(values) : values.get(0)));
        });
        return new Json.Obj(members);
    }

    /** One object for each subject, with nothing nested. */
    List<Json.Obj> flat(Collection<Triple> triples) {
        List<Json.Obj> nodes = new ArrayList<>();
        TripleSets.bySubject(triples).forEach((subject, objects) -> {
            SortedMap<Node, List<GraphTree.TripleObject>> members = new TreeMap<>(Comparator.comparing(Node::getURI));
            objects.forEach((predicate, values) -> members.put(
                    predicate,
                    values.stream()
                            .<GraphTree.TripleObject>map(GraphTree.Leaf::new)
                            .toList()));
            nodes.add(node(new GraphTree.Branch(subject, true, members)));
        });
        return nodes;
    }

    private Json value(GraphTree.TripleObject item) {
        if (item instanceof GraphTree.Branch branch) {
            return node(branch);
        } else if (item instanceof GraphTree.RdfList sequence) {
            return Json.object(
                    "@list", sequence.items().stream().map(this::value).toList());
        }
        Node node = ((GraphTree.Leaf) item).node();
        if (node.isLiteral()) {
            return literal(node);
        }
        return terse && node.equals(LdpTerms.NIL) ? Json.object("@list", List.of()) : Json.object("@id", id(node));
    }

    private Json literal(Node literal) {
        Value value = RdfLiterals.toValue(literal);
        // A JSON-LD processor rounds a native double to 16 digits, and Terse does not.
        Json number = value instanceof Value.Number digits
                        && (terse || digits.digits().indexOf('E') <= MAX_EXACT_MANTISSA_CHARS)
                ? JsonPrimitives.toJsonNumber(digits.digits())
                : null;
        if (number != null) {
            return number;
        } else if (value instanceof Value.Text text) {
            return new Json.Text(text.text());
        } else if (value instanceof Value.Word word) {
            return Json.Word.valueOf(word.name());
        } else if (value instanceof Value.Tagged tagged) {
            return Json.object(
                    "@value",
                    tagged.text(),
                    "@language",
                    tagged.language().isEmpty() ? null : tagged.language(),
                    "@direction",
                    tagged.direction());
        } else if (terse && value instanceof Value.Opaque opaque) {
            return Json.object("@value", opaque.json(), "@type", "@json");
        }
        return Json.object(
                "@value", literal.getLiteralLexicalForm(), "@type", compact(literal.getLiteralDatatypeURI()));
    }

    private String id(Node node) {
        return node.isBlank() ? labels.computeIfAbsent(node, unused -> "_:b" + labels.size()) : node.getURI();
    }

    private String compact(String iri) {
        for (Map.Entry<String, String> prefix : prefixes.entrySet()) {
            if (iri.startsWith(prefix.getValue())
                    && !iri.startsWith("//", prefix.getValue().length())) {
                return prefix.getKey() + ":" + iri.substring(prefix.getValue().length());
            }
        }
        return iri;
    }
}
