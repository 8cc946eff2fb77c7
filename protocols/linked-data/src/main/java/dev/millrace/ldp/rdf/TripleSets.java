package dev.millrace.ldp.rdf;

import dev.millrace.formats.rdf.LiteralSpelling;
import dev.millrace.schemas.entity.Vocabulary;
import java.util.ArrayList;
import java.util.Collection;
import java.util.HashMap;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.Consumer;
import java.util.function.Predicate;
import java.util.function.Supplier;
import java.util.stream.Collectors;
import org.apache.jena.graph.Node;
import org.apache.jena.graph.Triple;

/** Operations on a graph that is held as a collection of triples. */
public final class TripleSets {
    private TripleSets() {}

    public static List<Node> objects(Collection<Triple> graph, Node subject, Node predicate) {
        return graph.stream()
                .filter(triple -> triple.getPredicate().equals(predicate)
                        && triple.getSubject().equals(subject))
                .map(Triple::getObject)
                .toList();
    }

    /** Whether a triple matches a pattern, in which {@link Node#ANY} matches every term. */
    public static boolean matches(Triple pattern, Triple triple) {
        return matches(pattern.getPredicate(), triple.getPredicate())
                && matches(pattern.getSubject(), triple.getSubject())
                && matches(pattern.getObject(), triple.getObject());
    }

    private static boolean matches(Node pattern, Node node) {
        return pattern.equals(Node.ANY) || pattern.equals(node);
    }

    /** The triples that meet a condition, in their order, as a new mutable set. */
    public static Set<Triple> select(Collection<Triple> graph, Predicate<Triple> condition) {
        return graph.stream().filter(condition).collect(Collectors.toCollection(LinkedHashSet::new));
    }

    public static boolean isGround(Triple triple) {
        return !triple.getSubject().isBlank() && !triple.getObject().isBlank();
    }

    /** The triples by subject and predicate, each in the order in which it first appears. */
    public static Map<Node, Map<Node, List<Node>>> bySubject(Collection<Triple> graph) {
        Map<Node, Map<Node, List<Node>>> subjects = new LinkedHashMap<>();
        graph.forEach(triple -> subjects.computeIfAbsent(triple.getSubject(), unused -> new LinkedHashMap<>())
                .computeIfAbsent(triple.getPredicate(), unused -> new ArrayList<>(1))
                .add(triple.getObject()));
        return subjects;
    }

    /** Emits the triples of an RDF collection to {@code graph}, and returns its head. */
    public static Node emitList(List<Node> items, Supplier<Node> newBlankNode, Consumer<Triple> graph) {
        Node head = items.isEmpty() ? LdpTerms.NIL : newBlankNode.get();
        Node cell = head;
        for (int i = 0; i < items.size(); i++) {
            Node rest = i + 1 == items.size() ? LdpTerms.NIL : newBlankNode.get();
            graph.accept(Triple.create(cell, LdpTerms.FIRST, items.get(i)));
            graph.accept(Triple.create(cell, LdpTerms.REST, rest));
            cell = rest;
        }
        return head;
    }

    /** The sent triples, with each literal that only respells a stored one as it is stored. */
    public static Set<Triple> withSpellingsOf(Set<Triple> stored, Set<Triple> sent) {
        Set<Triple> kept = sent.stream()
                .filter(TripleSets::hasSpellings)
                .map(triple -> about(triple, triple.getObject()))
                .collect(Collectors.toSet());
        Set<Triple> known = new HashSet<>();
        Map<Triple, Node> spellings = new HashMap<>();
        stored.stream().filter(TripleSets::hasSpellings).forEach(triple -> {
            Triple spelled = about(triple, triple.getObject());
            known.add(spelled);
            if (triple.getSubject().isBlank() || !kept.contains(spelled)) {
                spellings.putIfAbsent(about(triple, LiteralSpelling.canonical(triple.getObject())), triple.getObject());
            }
        });
        Set<Triple> result = new LinkedHashSet<>();
        for (Triple triple : sent) {
            Node spelling = hasSpellings(triple) && !known.contains(about(triple, triple.getObject()))
                    ? spellings.get(about(triple, LiteralSpelling.canonical(triple.getObject())))
                    : null;
            Triple respelled =
                    spelling == null ? triple : Triple.create(triple.getSubject(), triple.getPredicate(), spelling);
            result.add(result.contains(respelled) ? triple : respelled);
        }
        return result;
    }

    private static boolean hasSpellings(Triple triple) {
        return triple.getObject().isLiteral()
                && !triple.getObject().getLiteralDatatypeURI().equals(Vocabulary.STRING);
    }

    /** A blank subject has another label in each document, so all count as one. */
    private static Triple about(Triple triple, Node object) {
        return Triple.create(
                triple.getSubject().isBlank() ? Node.ANY : triple.getSubject(), triple.getPredicate(), object);
    }
}
