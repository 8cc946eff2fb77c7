package dev.millrace.acceptance.ldp;

import static dev.millrace.acceptance.ldp.LdpClient.TERSE;
import static org.assertj.core.api.Assertions.assertThat;

import dev.millrace.acceptance.harness.RealData;
import dev.millrace.acceptance.harness.TestResponse;
import java.io.IOException;
import java.nio.file.Files;
import java.util.ArrayList;
import java.util.List;
import org.apache.jena.graph.Graph;
import org.apache.jena.graph.Node;
import org.apache.jena.graph.NodeFactory;
import org.apache.jena.graph.Triple;
import org.apache.jena.riot.Lang;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;

/** The W3C's Turtle tests, through PUT and GET. */
@Tag("ldp")
class TurtleSuiteTest {
    private static final String BASE = "https://w3c.github.io/rdf-tests/rdf/rdf11/rdf-turtle/";
    private static final String FOLDER = "w3c-rdf-tests/rdf-turtle/";
    private static final String MANIFEST = "http://www.w3.org/2001/sw/DataAccess/tests/test-manifest#";

    private final LdpClient site = LdpClient.fresh();
    private final Graph manifest = LdpClient.parse(RealData.text(FOLDER + "manifest.ttl"), Lang.TURTLE, BASE);

    private List<Node> tests(String kind, int count) {
        List<Node> tests = manifest.stream(
                        Node.ANY, Node.ANY, NodeFactory.createURI("http://www.w3.org/ns/rdftest#TestTurtle" + kind))
                .map(Triple::getSubject)
                .toList();
        assertThat(tests).hasSize(count);
        return tests;
    }

    private String file(Node test, String role) {
        return manifest.stream(test, NodeFactory.createURI(MANIFEST + role), Node.ANY)
                .toList()
                .get(0)
                .getObject()
                .getURI()
                .substring(BASE.length());
    }

    private TestResponse put(String file) throws IOException {
        return site.http()
                .with("Content-Type", "text/turtle")
                .send("PUT", site.url(file), Files.readAllBytes(RealData.path(FOLDER + file)));
    }

    @Test
    void eachEvaluationFileComesBackIsomorphicInEveryFormat() throws IOException {
        for (Node test : tests("Eval", 145)) {
            String file = file(test, "action");
            put(file).is(201);
            Graph expected = LdpClient.parse(
                    RealData.text(FOLDER + file(test, "result")).replace(BASE, site.root()), Lang.NTRIPLES, BASE);
            for (String type : List.of("text/turtle", "application/n-triples", "application/ld+json", TERSE)) {
                LdpClient.assertHolds(site.with("Accept", type).get(file), expected);
            }
        }
    }

    @Test
    void eachPositiveFileIsStored() throws IOException {
        for (Node test : tests("PositiveSyntax", 74)) {
            put(file(test, "action")).is(201);
        }
    }

    @Test
    void eachNegativeFileIsRefusedAndLeavesNothing() throws IOException {
        List<String> accepted = new ArrayList<>();
        for (Node test : tests("NegativeSyntax", 94)) {
            if (put(file(test, "action")).status() != 400) {
                accepted.add(file(test, "action"));
            }
        }
        assertThat(accepted).isEmpty();
        assertThat(site.members("")).isEmpty();
    }
}
