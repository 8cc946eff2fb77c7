package dev.millrace.ldp.rdf;

import static org.assertj.core.api.Assertions.assertThat;

import dev.millrace.formats.rdf.JenaInitializer;
import dev.millrace.schemas.entity.Entity;
import dev.millrace.schemas.entity.Vocabulary;
import dev.millrace.schemas.wire.Encoded;
import java.util.ArrayList;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Random;
import java.util.Set;
import java.util.function.Function;
import java.util.function.UnaryOperator;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.apache.jena.graph.Graph;
import org.apache.jena.graph.GraphMemFactory;
import org.apache.jena.graph.Node;
import org.apache.jena.graph.NodeFactory;
import org.apache.jena.graph.Triple;
import org.junit.jupiter.api.Test;

/** Random graphs with many blank nodes, cycles and malformed lists survive a round trip through the stored form. */
class GraphToEntityTest {
    private static final int GRAPHS = 2_000;

    @Test
    void anyGraphComesBackIsomorphicFromItsStoredBytes() {
        JenaInitializer.ensureInitialized();
        Node self = LdpTerms.iri("http://example.org/a");
        for (int seed = 0; seed < GRAPHS; seed++) {
            Set<Triple> graph = random(new Random(seed), self);
            Entity stored = Encoded.of(GraphToEntity.convert(graph, self, UnaryOperator.identity()))
                    .entity();
            Set<Triple> back = EntityToGraph.convert(stored, UnaryOperator.identity());
            assertThat(jena(back).isIsomorphicWith(jena(graph)))
                    .as("seed %d: %s", seed, graph)
                    .isTrue();
        }
    }

    private static Set<Triple> random(Random random, Node self) {
        List<Node> subjects = new ArrayList<>(List.of(self, LdpTerms.iri(self.getURI() + "#b"), LdpTerms.NIL));
        IntStream.range(0, 8).forEach(n -> subjects.add(NodeFactory.createBlankNode("n" + n)));
        List<Node> objects = new ArrayList<>(subjects);
        Stream.of("01", "1", "-0", "1.0", "1e0", "true", "xsd:int:1", "{\"b\":1,\"a\":2}", "[{}]")
                .forEach(text -> Stream.of("integer", "decimal", "double", "boolean", "string")
                        .map(type -> Vocabulary.XSD + type)
                        .skip(random.nextInt(5))
                        .limit(1)
                        .forEach(type -> objects.add(
                                RdfLiterals.typed(text, random.nextInt(4) == 0 ? RdfLiterals.JSON : type))));
        List<Node> predicates =
                List.of(LdpTerms.FIRST, LdpTerms.REST, LdpTerms.TYPE, LdpTerms.iri("http://example.org/p"));
        Function<List<Node>, Node> any = nodes -> nodes.get(random.nextInt(nodes.size()));
        Set<Triple> graph = new LinkedHashSet<>();
        for (int i = random.nextInt(14); i > 0; i--) {
            Node object = any.apply(objects);
            if (random.nextInt(4) == 0) {
                object = TripleSets.emitList(
                        List.of(object, any.apply(objects)), NodeFactory::createBlankNode, graph::add);
            }
            graph.add(Triple.create(any.apply(subjects), any.apply(predicates), object));
        }
        return graph;
    }

    private static Graph jena(Set<Triple> triples) {
        Graph graph = GraphMemFactory.createDefaultGraphSameTerm();
        triples.forEach(graph::add);
        return graph;
    }
}
