package dev.millrace.formats.rdf;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.Random;
import java.util.Set;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.apache.jena.graph.Graph;
import org.apache.jena.graph.GraphMemFactory;
import org.apache.jena.graph.NodeFactory;
import org.apache.jena.graph.Triple;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;

class GraphIsomorphismTest {
    private final Random random = new Random(1);

    @BeforeAll
    static void initialize() {
        JenaInitializer.ensureInitialized();
    }

    @Test
    void itAgreesWithJenaOnSmallGraphs() {
        int same = 0;
        for (int i = 0; i < 3_000; i++) {
            Set<Triple> first = graph("a");
            Set<Triple> second = graph("b");
            boolean expected = jena(first).isIsomorphicWith(jena(second));
            assertThat(GraphIsomorphism.same(first, second))
                    .as("%s and %s", first, second)
                    .isEqualTo(expected);
            same += expected ? 1 : 0;
        }
        assertThat(same).isGreaterThan(50);
    }

    @Test
    void twoTrianglesAreNoHexagon() {
        Set<Triple> triangles = IntStream.range(0, 6)
                .mapToObj(i -> edge("a", i, i / 3 * 3 + (i + 1) % 3))
                .collect(Collectors.toSet());
        assertThat(GraphIsomorphism.same(triangles, ring("b", 6))).isFalse();
        assertThat(GraphIsomorphism.same(ring("a", 6), ring("b", 6))).isTrue();
    }

    private Set<Triple> graph(String label) {
        return Stream.generate(() -> edge(label, random.nextInt(4), random.nextInt(4)))
                .limit(3)
                .collect(Collectors.toSet());
    }

    private static Set<Triple> ring(String label, int size) {
        return IntStream.range(0, size)
                .mapToObj(i -> edge(label, i, (i + 1) % size))
                .collect(Collectors.toSet());
    }

    private static Triple edge(String label, int from, int to) {
        return Triple.create(
                NodeFactory.createBlankNode(label + from),
                NodeFactory.createURI("urn:x:p"),
                NodeFactory.createBlankNode(label + to));
    }

    private static Graph jena(Set<Triple> triples) {
        Graph graph = GraphMemFactory.createDefaultGraphSameTerm();
        triples.forEach(graph::add);
        return graph;
    }
}
