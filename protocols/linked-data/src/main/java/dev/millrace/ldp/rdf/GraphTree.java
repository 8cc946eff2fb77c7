package dev.millrace.ldp.rdf;

import java.util.ArrayList;
import java.util.Collection;
import java.util.Comparator;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.SortedMap;
import java.util.TreeMap;
import org.apache.jena.graph.Node;
import org.apache.jena.graph.Triple;

/**
 * A graph laid out as nested nodes. A blank node that exactly one triple refers to is nested in that triple, and a
 * well-formed RDF collection becomes a list. The same triples in the same order always give the same layout.
 */
public final class GraphTree {
    /** Deeper nodes become top-level branches, so that no graph is too deep for a JSON parser. */
    private static final int MAX_DEPTH = 8;

    /** Terse clients look for a container's members under {@code api:contains}, so they are nested there. */
    private static final Comparator<Node> PREDICATE_ORDER = Comparator.comparing(
                    (Node predicate) -> !predicate.equals(LdpTerms.TYPE))
            .thenComparing(predicate -> !predicate.equals(LdpTerms.API_CONTAINS))
            .thenComparing(Node::getURI);

    /** The object of a triple. */
    public sealed interface TripleObject {}

    /** A literal, or a node that is described elsewhere or not at all. */
    public record Leaf(Node node) implements TripleObject {}

    /** An RDF collection. */
    public record RdfList(List<TripleObject> items) implements TripleObject {}

    /**
     * A subject with all its triples.
     *
     * @param labelled false for a blank node that no leaf refers to
     */
    public record Branch(Node subject, boolean labelled, SortedMap<Node, List<TripleObject>> members)
            implements TripleObject {}

    private final Map<Node, Map<Node, List<Node>>> subjects;
    private final boolean nestNamed;
    private final Map<Node, Integer> references = new HashMap<>();
    private final Set<Node> placed = new HashSet<>();
    private final Set<Node> notLists = new HashSet<>();

    private GraphTree(Collection<Triple> graph, boolean nestNamed) {
        this.subjects = TripleSets.bySubject(graph);
        this.nestNamed = nestNamed;
        graph.stream()
                .map(Triple::getObject)
                .filter(Node::isBlank)
                .forEach(blank -> references.merge(blank, 1, Integer::sum));
    }

    /**
     * The root's branch, followed by the branches that are not nested in any other.
     *
     * @param nestNamed whether a subject with an IRI is also nested, where it is first referred to
     */
    public static List<Branch> of(Collection<Triple> graph, Node root, boolean nestNamed) {
        GraphTree tree = new GraphTree(graph, nestNamed);
        List<Branch> tops = new ArrayList<>(List.of(tree.branch(root, true, 0)));
        for (boolean nestable : List.of(false, true)) {
            for (Node subject : tree.subjects.keySet()) {
                if (tree.isReferencedOnce(subject) == nestable && !tree.placed.contains(subject)) {
                    tops.add(tree.branch(subject, subject.isURI() || tree.references.containsKey(subject), 0));
                }
            }
        }
        return tops;
    }

    private Branch branch(Node subject, boolean labelled, int depth) {
        placed.add(subject);
        Map<Node, List<Node>> triples = subjects.getOrDefault(subject, Map.of());
        SortedMap<Node, List<TripleObject>> members = new TreeMap<>(PREDICATE_ORDER);
        for (Node predicate : triples.keySet().stream().sorted(PREDICATE_ORDER).toList()) {
            List<Node> objects = triples.getOrDefault(predicate, List.of());
            members.put(predicate, items(objects, depth + 1, nestNamed && !predicate.equals(LdpTerms.TYPE)));
        }
        return new Branch(subject, labelled, members);
    }

    private List<TripleObject> items(List<Node> objects, int depth, boolean named) {
        List<TripleObject> items = new ArrayList<>(objects.size());
        for (Node object : objects) {
            if (depth > MAX_DEPTH || placed.contains(object)) {
                items.add(new Leaf(object));
            } else if (isReferencedOnce(object)) {
                List<Node> collection = collection(object);
                items.add(
                        collection.isEmpty()
                                ? branch(object, false, depth)
                                : new RdfList(items(collection, depth + 1, named)));
            } else {
                items.add(named && subjects.containsKey(object) ? branch(object, true, depth) : new Leaf(object));
            }
        }
        return items;
    }

    /**
     * The items of the collection that starts at {@code head}, whose cells are marked as placed. Empty if it is
     * malformed.
     */
    private List<Node> collection(Node head) {
        List<Node> cells = new ArrayList<>();
        List<Node> items = new ArrayList<>();
        for (Node cell = head; !cell.equals(LdpTerms.NIL); ) {
            Map<Node, List<Node>> triples = subjects.getOrDefault(cell, Map.of());
            List<Node> first = triples.getOrDefault(LdpTerms.FIRST, List.of());
            List<Node> rest = triples.getOrDefault(LdpTerms.REST, List.of());
            if (!isReferencedOnce(cell)
                    || placed.contains(cell)
                    || notLists.contains(cell)
                    || triples.size() != 2
                    || first.size() != 1
                    || rest.size() != 1) {
                notLists.addAll(cells);
                return List.of();
            }
            cells.add(cell);
            items.add(first.get(0));
            cell = rest.get(0);
        }
        placed.addAll(cells);
        return items;
    }

    private boolean isReferencedOnce(Node node) {
        return references.getOrDefault(node, 0) == 1;
    }
}
