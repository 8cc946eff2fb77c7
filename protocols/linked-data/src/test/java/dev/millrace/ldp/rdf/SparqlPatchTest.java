package dev.millrace.ldp.rdf;

import static dev.millrace.ldp.rdf.TestGraphs.turtle;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.millrace.schemas.problem.Limits;
import dev.millrace.schemas.problem.Problem;
import java.util.List;
import java.util.Set;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.apache.jena.graph.Triple;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class SparqlPatchTest {
    private static final String BASE = "http://example.org/a";

    @Test
    void operationsApplyInOrder() {
        Set<Triple> after =
                apply("DELETE { <> ex:n ?n } INSERT { <> ex:n ?m } WHERE { <> ex:n ?n BIND (?n + 1 AS ?m) } ;"
                        + "INSERT { <> ex:copy ?n } WHERE { <> ex:n ?n }");

        assertThat(after).isEqualTo(turtle(BASE, "<> ex:n 2; ex:copy 2 ."));
    }

    @ParameterizedTest
    @CsvSource(delimiter = '|', textBlock = """
            LOAD <urn:x:graph>                                            | not LOAD
            INSERT DATA { GRAPH ex:g { <> ex:p 1 } }                      | no GRAPH
            INSERT { <> ex:p 1 } USING <urn:x:graph> WHERE {}             | no GRAPH
            INSERT { <> ex:p 1 } WHERE { SERVICE <urn:x:service> { } }    | no SERVICE
            INSERT { <> ex:p ?x } WHERE { BIND (<urn:x:function>() AS ?x) } | own functions
            INSERT DATUM                                                  | malformed SPARQL Update
            """)
    void aPatchStaysWithinItsOwnGraph(String update, String message) {
        assertThatThrownBy(() -> apply(update)).isInstanceOf(Problem.class).hasMessageContaining(message);
    }

    @Test
    void aLongLiteralIsKeptAndABadEscapeIsMalformed() {
        String literal = "'" + "word ".repeat(200_000) + "'";

        assertThat(apply("INSERT DATA { <#b> ex:text " + literal + " }"))
                .isEqualTo(turtle(BASE, "<> ex:n 1 . <#b> ex:text " + literal + " ."));
        assertThatThrownBy(() -> apply("INSERT DATA { <> ex:p '\\" + "uZZZZ' }"))
                .hasMessageContaining("malformed SPARQL Update");
    }

    @Test
    void aNumberCannotGrowWithoutBound() {
        String squares = IntStream.range(0, 30)
                .mapToObj(i -> "BIND (?v%d * ?v%d AS ?v%d) ".formatted(i, i, i + 1))
                .collect(Collectors.joining());
        String digits = "'" + "9".repeat(1_000_000) + "'";
        String integer = "<http://www.w3.org/2001/XMLSchema#integer>";
        for (String where : List.of(
                "BIND (99 AS ?v0) " + squares,
                "BIND (0.1 AS ?v0) " + squares,
                "BIND (" + integer + "(" + digits + ") AS ?v30)",
                "BIND (STRDT(" + digits + ", " + integer + ") AS ?v30)")) {
            assertThatThrownBy(() -> apply("INSERT { <> ex:p ?v30 } WHERE { " + where + " }"))
                    .hasMessageContaining("10000 digits");
        }
    }

    @Test
    void theGuardsChangeNoResult() {
        Set<Triple> after = apply("""
INSERT { <> ex:all ?all; ex:count ?count; ex:text ?text; ex:cast ?cast; ex:fallback ?fallback } WHERE {
  { SELECT (GROUP_CONCAT(DISTINCT ?a; separator='+') AS ?all) (COUNT(*) AS ?count) {
      { SELECT DISTINCT ?a { VALUES ?a { 3 1 2 1 } MINUS { VALUES ?a { 2 } } } ORDER BY ?a } } }
  OPTIONAL { <> ex:absent ?absent }
  FILTER (!BOUND(?absent) && ?count IN (1, 2) && EXISTS { <> ex:n ?n FILTER (?n < ?count) })
  BIND (ENCODE_FOR_URI(UCASE(SUBSTR('a b c', 3))) AS ?text)
  BIND (<http://www.w3.org/2001/XMLSchema#integer>('7') * 2 AS ?cast)
  BIND (IF(true, COALESCE(?absent, 1 / 0, 5), 1 / 0) AS ?fallback) }""");

        assertThat(after)
                .isEqualTo(turtle(
                        BASE, "<> ex:n 1; ex:all '1+3'; ex:count 2; ex:text 'B%20C'; ex:cast 14; ex:fallback 5 ."));
    }

    private static Set<Triple> apply(String update) {
        Set<Triple> before = turtle(BASE, "<> ex:n 1 .");
        return new SparqlPatch(TestGraphs.PREFIXES + update, BASE, Limits.DEFAULT).apply(before);
    }
}
