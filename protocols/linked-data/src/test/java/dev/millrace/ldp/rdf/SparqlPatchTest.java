package dev.millrace.ldp.rdf;

import static dev.millrace.ldp.rdf.TestGraphs.turtle;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.millrace.schemas.problem.Limits;
import dev.millrace.schemas.problem.Problem;
import java.util.Set;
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

    private static Set<Triple> apply(String update) {
        Set<Triple> before = turtle(BASE, "<> ex:n 1 .");
        return new SparqlPatch(TestGraphs.PREFIXES + update, BASE, Limits.DEFAULT).apply(before);
    }
}
