package dev.millrace.ldp.resource;

import static dev.millrace.ldp.rdf.TestGraphs.turtle;
import static dev.millrace.ldp.resource.InMemoryDataset.ROOT;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.millrace.ldp.rdf.SparqlPatch;
import dev.millrace.ldp.rdf.TestGraphs;
import dev.millrace.schemas.problem.Limits;
import dev.millrace.schemas.problem.Problem;
import java.util.Set;
import org.apache.jena.graph.Triple;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class ServerManagedTripleCheckTest {
    private static final String CONTAINER = ROOT + "c/";

    private final InMemoryDataset dataset = new InMemoryDataset()
            .put("c/", "<> dcterms:creator 'ann'; ex:n 1 .")
            .put("c/a", "")
            .put("c/b", "");

    @Test
    void serverManagedTriplesMayBeSentBackUnchanged() {
        assertThat(put("<> a ldp:BasicContainer; dcterms:creator 'ann'; ldp:contains <a>, <b>; ex:n 2 ."))
                .isEqualTo(turtle(CONTAINER, "<> ex:n 2 ."));
    }

    @Test
    void serverManagedTriplesMayBeOmitted() {
        assertThat(put("<> ex:n 2 .")).isEqualTo(turtle(CONTAINER, "<> ex:n 2 ."));
    }

    @ParameterizedTest
    @CsvSource(delimiter = '|', textBlock = """
            <> ldp:contains <a> .                          | leaves out
            <> ldp:contains <a>, <b>, <new> .              | adds
            <> dcterms:modified "never" .                  | only a date
            <> a ldp:DirectContainer .                     | the hub manages
            <#x> <http://millrace.internal/ldp#list> 1 .   | the hub manages
            <> a ldp:AggregateContainer, ldp:CompositeContainer . | both composite and aggregate
            """)
    void aPutThatChangesThemIsAConflict(String graph, String message) {
        assertThatThrownBy(() -> put(graph))
                .hasMessageContaining(message)
                .isInstanceOfSatisfying(
                        Problem.class, problem -> assertThat(problem.kind()).isEqualTo(Problem.Kind.CONFLICT));
    }

    @Test
    void aWildcardPatchRemovesOnlyTheClientsTriples() {
        assertThat(patch("DELETE WHERE { ?s ?p ?o }")).isEmpty();
    }

    @Test
    void aPatchCannotRemoveAMember() {
        assertThatThrownBy(() -> patch("DELETE DATA { <> ldp:contains <a> }")).hasMessageContaining("removes");
    }

    @Test
    void onlyAnAggregateTakesAMemberFromElsewhere() {
        String member = "<> rdfs:member ex:other .";

        assertThatThrownBy(() -> patch("INSERT DATA { " + member + " }")).hasMessageContaining("adds");
        assertThat(patch("INSERT DATA { <> a ldp:AggregateContainer . " + member + " }"))
                .containsAll(turtle(CONTAINER, member));
    }

    private Set<Triple> put(String graph) {
        return new ServerManagedTripleCheck(dataset.state("c/")).checkReplace(turtle(CONTAINER, graph));
    }

    private Set<Triple> patch(String update) {
        return new ServerManagedTripleCheck(dataset.state("c/"))
                .checkPatch(new SparqlPatch(TestGraphs.PREFIXES + update, CONTAINER, Limits.DEFAULT));
    }
}
