package dev.millrace.formats.rdf;

import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.UnaryOperator;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.apache.jena.graph.Node;
import org.apache.jena.graph.NodeFactory;
import org.apache.jena.graph.Triple;

/**
 * Whether two graphs differ only in the labels of their blank nodes. Jena's own test can take exponential time on a graph
 * that a client chose. This one refines a colouring of the blank nodes for a bounded time, and verifies the mapping that
 * results. So it never says yes wrongly, and says no for a large graph in which very many blank nodes look alike.
 */
public final class GraphIsomorphism {
    private static final long MIN_STEPS = 2_000_000;
    private static final long STEPS_PER_TRIPLE = 32;

    /** The triples of one graph that have a blank node, and a colour for each such node. */
    private static final class ColouredGraph {
        final List<Triple> triples;
        Map<Node, Long> colours = new LinkedHashMap<>();

        ColouredGraph(Set<Triple> graph) {
            triples = graph.stream().filter(GraphIsomorphism::hasBlankNode).toList();
            triples.stream()
                    .flatMap(triple -> Stream.of(triple.getSubject(), triple.getObject()))
                    .filter(Node::isBlank)
                    .forEach(blank -> colours.put(blank, 0L));
        }

        /** Mixes into each colour those of the node's neighbours, and returns the number of colours. */
        long refine() {
            Map<Node, Long> next = new LinkedHashMap<>(colours);
            for (Triple triple : triples) {
                long hash = mix(mix(mix(colour(triple.getSubject()))
                                + triple.getPredicate().hashCode())
                        + colour(triple.getObject()));
                next.computeIfPresent(triple.getSubject(), (blank, sum) -> sum + mix(hash));
                next.computeIfPresent(triple.getObject(), (blank, sum) -> sum + mix(~hash));
            }
            colours = next;
            return colours.values().stream().distinct().count();
        }

        private long colour(Node node) {
            return colours.getOrDefault(node, (long) node.hashCode());
        }

        /** The first colour that two nodes have. There must be one. */
        long sharedColour() {
            Set<Long> seen = new HashSet<>();
            return colours.values().stream()
                    .filter(colour -> !seen.add(colour))
                    .findFirst()
                    .orElseThrow();
        }

        void singleOut(long colour) {
            colours.entrySet().stream()
                    .filter(node -> node.getValue() == colour)
                    .findFirst()
                    .ifPresent(node -> node.setValue(mix(colour + 1)));
        }

        Set<Triple> labelledByColour() {
            UnaryOperator<Node> label =
                    node -> node.isBlank() ? NodeFactory.createBlankNode(Long.toString(colour(node))) : node;
            return triples.stream()
                    .map(triple -> Triple.create(
                            label.apply(triple.getSubject()), triple.getPredicate(), label.apply(triple.getObject())))
                    .collect(Collectors.toSet());
        }
    }

    private GraphIsomorphism() {}

    public static boolean same(Set<Triple> first, Set<Triple> second) {
        if (first.size() != second.size()
                || !first.stream().allMatch(triple -> hasBlankNode(triple) || second.contains(triple))) {
            return false;
        }
        ColouredGraph one = new ColouredGraph(first);
        ColouredGraph other = new ColouredGraph(second);
        if (one.triples.size() != other.triples.size() || one.colours.size() != other.colours.size()) {
            return false;
        }
        long steps = MIN_STEPS + STEPS_PER_TRIPLE * one.triples.size();
        for (long before = 0; steps > 0; steps -= one.triples.size()) {
            long colours = one.refine();
            if (colours != other.refine()) {
                return false;
            } else if (colours == one.colours.size()) {
                return one.labelledByColour().equals(other.labelledByColour());
            } else if (colours == before) {
                long shared = one.sharedColour();
                one.singleOut(shared);
                other.singleOut(shared);
            }
            before = colours;
        }
        return false;
    }

    private static boolean hasBlankNode(Triple triple) {
        return triple.getSubject().isBlank() || triple.getObject().isBlank();
    }

    /** The finaliser of SplitMix64. */
    private static long mix(long value) {
        long mixed = value + 0x9E3779B97F4A7C15L;
        mixed = (mixed ^ (mixed >>> 30)) * 0xBF58476D1CE4E5B9L;
        mixed = (mixed ^ (mixed >>> 27)) * 0x94D049BB133111EBL;
        return mixed ^ (mixed >>> 31);
    }
}
