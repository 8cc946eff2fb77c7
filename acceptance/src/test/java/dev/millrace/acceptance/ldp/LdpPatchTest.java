package dev.millrace.acceptance.ldp;

import static org.assertj.core.api.Assertions.assertThat;

import dev.millrace.acceptance.harness.TestResponse;
import java.util.List;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;

/** PATCH by SPARQL Update. */
@Tag("ldp")
class LdpPatchTest {
    private final LdpClient site = LdpClient.fresh();

    @Test
    void operationsApplyInOrderToTheResourcesGraph() {
        site.put("a", "<> ex:n 1; ex:name 'Ann'; ex:home [ ex:city 'Oslo' ]; ex:old 1, 2 .")
                .is(201);
        site.patch("a", """
                DELETE { <> ex:n ?n } INSERT { <> ex:n ?m } WHERE { <> ex:n ?n BIND (xsd:integer(?n) + 1 AS ?m) } ;
                DELETE WHERE { <> ex:old ?any } ;
                INSERT { ?home ex:label ?label } WHERE { <> ex:home ?home; ex:name ?name
                    FILTER REGEX(?name, '^a', 'i') BIND (CONCAT(REPLACE(?name, 'n+', '$0e'), '!') AS ?label) } ;
                DELETE DATA { <> ex:name 'Ann' }""").is(204);
        site.assertHolds("a", "<> ex:n 2; ex:home [ ex:city 'Oslo'; ex:label 'Anne!' ] .");
        site.patch("a", "DELETE WHERE { ?s ?p ?o }").is(204);
        site.assertHolds("a", "");
    }

    @Test
    void concurrentPatchesLoseNoUpdate() {
        site.put("a", "<> ex:n 0 .").is(201);
        ConcurrentRequests.run(
                12,
                n -> site.patch(
                                "a",
                                "DELETE { <> ex:n ?n } INSERT { <> ex:n ?m } WHERE { <> ex:n ?n BIND (?n + 1 AS ?m) }")
                        .is(204));
        site.assertHolds("a", "<> ex:n 12 .");
    }

    @Test
    void aRefusedPatchChangesNothing() {
        site.put("c/", "").is(201);
        site.put("c/a", "").is(201);
        String tag = site.tag("c/");
        String first = "INSERT DATA { <> ex:p 1 } ; ";
        site.patch("c/", first + "DELETE DATA { <> ldp:contains <a> }").refused(409, "removes");
        site.patch("c/", first + "INSERT DATA { <> ldp:contains <b> }").refused(409, "adds");
        site.patch("c/", first + "DELETE WHERE { <> dcterms:modified ?m }").refused(409, "modified");
        site.patch("c/", first + "INSERT DATA { GRAPH ex:g { <> ex:p 1 } }").refused(400, "GRAPH");
        site.patch("c/", first + "DROP ALL").refused(400);
        site.patch("c/", first + "INSERT DATUM").refused(400, "line");
        site.patch(
                        "c/",
                        first
                                + "INSERT { <> ex:p ?x } WHERE { BIND (<http://jena.apache.org/ARQ/function#version>() AS ?x) }")
                .refused(400, "function");
        site.with("If-Match", "\"stale\"").patch("c/", first).refused(412);
        assertThat(site.send("PATCH", "c/", "text/turtle", "").refused(415).header("Accept-Patch"))
                .contains("sparql-update");
        assertThat(site.tag("c/")).isEqualTo(tag);
    }

    @Test
    void aPatchIsStoppedWhenItTakesTooLongOrGrowsTooLarge() {
        site.put(
                        "a",
                        "<> ex:p "
                                + IntStream.range(0, 100)
                                        .mapToObj(Integer::toString)
                                        .collect(Collectors.joining(",")) + " .")
                .is(201);
        String product = "<> ex:p ?a, ?b, ?c, ?d, ?e, ?f ";
        String doubling = IntStream.range(0, 40)
                .mapToObj(n -> "BIND (CONCAT(?v" + n + ", ?v" + n + ") AS ?v" + (n + 1) + ")")
                .collect(Collectors.joining(" "));
        List<String> patterns = List.of(
                product + "FILTER (?a + ?b + ?c + ?d + ?e + ?f < 0)",
                "FILTER REGEX('" + "a".repeat(60) + "', '(.*a){30}b')",
                product,
                "BIND ('ab' AS ?v0) " + doubling);
        List<TestResponse> answers = ConcurrentRequests.run(
                4, n -> site.patch("a", "INSERT { <> ex:q 1 } WHERE { " + patterns.get(n) + " }"));
        answers.get(0).refused(400, "more than 3 s");
        answers.get(1).refused(400, "more than 3 s");
        answers.get(2).refused(400, "more than");
        answers.get(3).refused(413, "max-entity-bytes");
        assertThat(site.has("a", "?s ex:q ?o")).isFalse();
    }
}
