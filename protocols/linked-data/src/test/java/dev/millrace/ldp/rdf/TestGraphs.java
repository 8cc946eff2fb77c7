package dev.millrace.ldp.rdf;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.millrace.schemas.problem.Limits;
import java.io.ByteArrayInputStream;
import java.io.InputStream;
import java.util.Set;
import org.apache.jena.graph.Triple;

/** Graphs for tests, written in Turtle with the prefixes {@code ex}, {@code ldp}, {@code rdfs} and {@code dcterms}. */
public final class TestGraphs {
    public static final String PREFIXES = """
            PREFIX ex: <http://example.org/> PREFIX ldp: <http://www.w3.org/ns/ldp#>
            PREFIX rdfs: <http://www.w3.org/2000/01/rdf-schema#> PREFIX dcterms: <http://purl.org/dc/terms/>
            """;

    private TestGraphs() {}

    public static Set<Triple> turtle(String base, String text) {
        return RdfBodyReader.turtle(PREFIXES + text, base, Limits.DEFAULT);
    }

    public static InputStream body(String text) {
        return new ByteArrayInputStream(text.getBytes(UTF_8));
    }
}
