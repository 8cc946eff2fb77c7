package dev.millrace.formats.rdf;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.millrace.schemas.problem.Problem;
import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.net.URI;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.apache.jena.graph.Graph;
import org.apache.jena.graph.GraphMemFactory;
import org.apache.jena.graph.Node;
import org.apache.jena.graph.Triple;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class RdfParserTest {
    @Test
    void relativeIrisResolveAgainstTheBase() {
        List<Triple> triples =
                parse(RdfParser.of("<a> <p> 1 .", RdfSyntax.TURTLE).base("http://example.org/"));

        assertThat(triples.get(0).getSubject().getURI()).isEqualTo("http://example.org/a");
    }

    @Test
    void onlyARelativeIriLosesItsDotSegments() {
        Triple triple = parse(RdfParser.of("<a/../b> <p> <http://example.org/a/../b> .", RdfSyntax.TURTLE)
                        .base("http://example.org/"))
                .get(0);
        assertThat(triple.getSubject().getURI()).isEqualTo("http://example.org/b");
        assertThat(triple.getObject().getURI()).isEqualTo("http://example.org/a/../b");
    }

    @Test
    void aSyntaxErrorHasItsPosition() {
        assertThatThrownBy(() -> parse(RdfParser.of("\n<urn:x:a> <urn:x:p> ; .", RdfSyntax.TURTLE)))
                .isInstanceOf(Problem.class)
                .hasMessage("syntax at 2:21");
    }

    @Test
    void onlyAStrictParserNeedsTheFinalDot() {
        String text = "<urn:x:a> <urn:x:p> 1";

        assertThat(parse(RdfParser.of(text, RdfSyntax.TURTLE))).hasSize(1);
        assertThatThrownBy(() -> parse(RdfParser.of(text, RdfSyntax.TURTLE).strict()))
                .hasMessageStartingWith("syntax at 1:");
    }

    @Test
    void deepNestingIsAProblemAndNotAStackOverflow() {
        String text = "<urn:x:a> <urn:x:p> " + "(".repeat(200_000);

        assertThatThrownBy(() -> parse(RdfParser.of(text, RdfSyntax.TURTLE))).hasMessage("too deep");
    }

    @Test
    void aContextIsNotLoadedEvenIfItCouldBe(@TempDir Path directory) throws IOException {
        Path context = Files.writeString(directory.resolve("context.jsonld"), "{\"@context\":{\"p\":\"urn:x:p\"}}");
        String text = "{\"@context\":\"" + context.toUri() + "\",\"p\":1}";

        assertThatThrownBy(() -> parse(RdfParser.of(text, RdfSyntax.JSON_LD)))
                .hasMessageContainingAll("loads no remote context", "context.jsonld");
    }

    @Test
    void aHandlersProblemIsThrownUnwrapped() {
        String text = "{\"@id\":\"urn:x:g\",\"@graph\":{\"@id\":\"urn:x:a\",\"urn:x:p\":1}}";

        assertThatThrownBy(() -> parse(RdfParser.of(text, RdfSyntax.JSON_LD))).hasMessage("graph urn:x:g");
    }

    @Test
    void stableBlankNodeLabelsAreTheSameInEveryRun() {
        byte[] text = "_:a <urn:x:p> _:b .".getBytes(UTF_8);

        assertThat(parse(RdfParser.of(new ByteArrayInputStream(text), RdfSyntax.N_TRIPLES)
                        .stableBlankNodeLabels()))
                .isEqualTo(parse(RdfParser.of(new ByteArrayInputStream(text), RdfSyntax.N_TRIPLES)
                        .stableBlankNodeLabels()));
    }

    @Test
    void aLongJsonLdDocumentGivesTheSameGraphAsWhenItIsStreamed() {
        String members =
                IntStream.range(0, 100).mapToObj(i -> """
{"@id":"#m%d","@type":"Person","n":[%d,1.5,1e21,"x"],"knows":{"@id":"_:shared"},"child":{"n":%d},
 "@reverse":{"owns":{"@id":""}},"list":{"@list":[1,{"n":2}]},"raw":{"@type":"@json","@value":{"a":[1]}}}""".formatted(i, i, i)).collect(Collectors.joining(","));
        String text = "{\"@context\":{\"@vocab\":\"urn:x:\"},\"@id\":\"\",\"member\":[" + members + "]}";
        Graph split = GraphMemFactory.createDefaultGraphSameTerm();
        Graph streamed = GraphMemFactory.createDefaultGraphSameTerm();

        parse(RdfParser.of(text, RdfSyntax.JSON_LD).base("http://example.org/a"))
                .forEach(split::add);
        parse(RdfParser.of(new ByteArrayInputStream(text.getBytes(UTF_8)), RdfSyntax.JSON_LD)
                        .base("http://example.org/a"))
                .forEach(streamed::add);

        assertThat(split.size()).isEqualTo(1_700);
        assertThat(split.isIsomorphicWith(streamed)).isTrue();
    }

    @Test
    void rdfXmlIsReadInItsOwnEncodingWithItsInternalEntities() {
        String text = "<?xml version='1.0' encoding='ISO-8859-1'?>"
                + rdfXml("[<!ENTITY x 'urn:x:'><!ENTITY y '&x;y'>]", "é &y; " + "z".repeat(50_000));
        List<Triple> triples = parse(
                RdfParser.of(new ByteArrayInputStream(text.getBytes(StandardCharsets.ISO_8859_1)), RdfSyntax.RDF_XML)
                        .base("http://example.org/"));
        assertThat(triples.get(0).getSubject().getURI()).isEqualTo("http://example.org/a");
        assertThat(triples.get(0).getObject().getLiteralLexicalForm())
                .startsWith("é urn:x:y z")
                .hasSize(50_010);
        assertThat(parse(RdfParser.of(text, RdfSyntax.RDF_XML).base("http://example.org/")))
                .isEqualTo(triples);
    }

    @Test
    void rdfXmlWithExternalOrHugeEntitiesIsRefused(@TempDir Path directory) throws IOException {
        URI file = Files.writeString(directory.resolve("entity.txt"), "text").toUri();
        for (String doctype : List.of(
                "[<!ENTITY y SYSTEM '" + file + "'>]",
                "SYSTEM '" + file + "'",
                "[<!ENTITY % p SYSTEM '" + file + "'>%p;]",
                "[<!ENTITY x '" + "x".repeat(600) + "'><!ENTITY y '&x;&x;'>]",
                "[<!ENTITY y '&x;'><!ENTITY x 'x'>]",
                "[<!ENTITY y 'y'><!ATTLIST a b CDATA 'c'>]",
                "[")) {
            String text = rdfXml(doctype, "&y;");
            assertThatThrownBy(() -> parse(RdfParser.of(text, RdfSyntax.RDF_XML).base("urn:x:b")), doctype)
                    .hasMessageStartingWith("syntax at 1:");
            assertThatThrownBy(
                            () -> parse(RdfParser.of(new ByteArrayInputStream(text.getBytes(UTF_8)), RdfSyntax.RDF_XML)
                                    .base("urn:x:b")),
                            doctype)
                    .hasMessageStartingWith("syntax at 1:");
        }
    }

    @Test
    void n3IsReadAsFarAsItIsRdf() {
        assertThat(parse(RdfParser.of("<urn:x:a> <urn:x:p> (1) .", RdfSyntax.N3)))
                .hasSize(3);
        assertThat(parse(RdfParser.of("<urn:x:a> = <urn:x:b> .", RdfSyntax.N3))
                        .get(0)
                        .getPredicate()
                        .getURI())
                .isEqualTo("http://www.w3.org/2002/07/owl#sameAs");
        assertThatThrownBy(() -> parse(RdfParser.of("{ <urn:x:a> <urn:x:p> 1 } <urn:x:p> 2 .", RdfSyntax.N3)))
                .hasMessageStartingWith("syntax at 1:");
    }

    private static String rdfXml(String doctype, String text) {
        return "<!DOCTYPE r:RDF " + doctype
                + "><r:RDF xmlns:r='http://www.w3.org/1999/02/22-rdf-syntax-ns#' xmlns='urn:x:'><r:Description r:about='a'><p>"
                + text + "</p></r:Description></r:RDF>";
    }

    private static List<Triple> parse(RdfParser parser) {
        List<Triple> triples = new ArrayList<>();
        parser.parse(new RdfHandler() {
            @Override
            public void triple(Triple triple) {
                triples.add(triple);
            }

            @Override
            public void namedGraphTriple(Node graph, Triple triple) {
                throw Problem.invalid("graph " + graph.getURI());
            }

            @Override
            public Problem syntaxError(String message, long line, long column) {
                return Problem.invalid("syntax at " + line + ":" + column);
            }

            @Override
            public Problem nestedTooDeep() {
                return Problem.invalid("too deep");
            }
        });
        return triples;
    }
}
