package dev.millrace.acceptance.ldp;

import static dev.millrace.acceptance.ldp.LdpClient.EX;
import static dev.millrace.acceptance.ldp.LdpClient.LDP;
import static org.assertj.core.api.Assertions.assertThat;

import dev.millrace.acceptance.harness.TestHub;
import dev.millrace.acceptance.harness.TestResponse;
import dev.millrace.acceptance.harness.TestStore;
import java.net.http.HttpClient;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.apache.jena.graph.Graph;
import org.junit.jupiter.api.DisplayName;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;

/** Each rule of the 2013 draft that binds a server. The rules left out (4.2.4, 4.2.5, 4.4.3, 4.4.5) bind clients. */
@Tag("ldp")
class LdpDraftTest {
    private static final TestStore STORE = TestHub.shared().store("site");
    private static final LdpClient SHARED = LdpClient.on(TestHub.shared().http(), STORE);

    private final LdpClient site =
            new LdpClient(STORE, SHARED.as("BasicContainer").create("", ""), SHARED.http());

    @Test
    @DisplayName("4.1.1, 4.1.2, 4.1.12, 4.2.1, 4.2.2, 4.2.3")
    void aResourceIsTurtleWithAnEntityTagUnlessAskedOtherwise() {
        site.put("a", "<> ex:p 1 .").is(201);
        TestResponse answer = site.get("a");
        assertThat(answer.response().version()).isEqualTo(HttpClient.Version.HTTP_1_1);
        assertThat(answer.header("Content-Type")).isEqualTo("text/turtle");
        assertThat(answer.header("ETag")).matches("\"[^\"]+\"");
        site.assertHolds("a", "<> ex:p 1 .");
    }

    @Test
    @DisplayName("4.1.3, 5.4.3")
    void binariesLiveBesideGraphs() {
        String url = site.send("POST", "", "text/csv", "a,b").is(201).header("Location");
        assertThat(site.get(url).text()).isEqualTo("a,b");
        assertThat(site.has("", "<> rdfs:member <" + url + ">")).isTrue();
    }

    @Test
    @DisplayName("4.1.4")
    void anAliasIsAnsweredWithTheCanonicalUrl() {
        site.put("a/", "").is(201);
        TestResponse answer = site.get(site.url("%61").replace("127.0.0.1", "localhost"));
        assertThat(answer.header("Content-Location")).isEqualTo(site.url("a/"));
        assertThat(site.has(LdpClient.graph(answer), "<a/> a ldp:Container")).isTrue();
    }

    @Test
    @DisplayName("4.1.5, 4.1.5.1, 4.1.6, 4.1.7, 4.1.8, 4.1.9, 5.2.8")
    void theHubsOwnTriplesUseStandardVocabulariesAndPlainLinks() {
        site.put("a", "").is(201);
        assertThat(site.has("a", "<a> a ldp:RDFSource; dcterms:modified ?m; dcterms:creator 'anonymous'"))
                .isTrue();
        assertThat(site.graph("").stream().toList())
                .allMatch(triple -> triple.getPredicate().getURI().matches("http://(www.w3.org|purl.org/dc/terms)/.*"))
                .noneMatch(triple -> triple.getObject().isBlank()
                        || triple.getObject().toString().matches(".*#(Bag|Seq|List)"));
    }

    @Test
    @DisplayName("4.1.10")
    void otherFormatsHoldTheSameGraph() {
        site.put("a", "<> ex:p 1.5, 'x'@en, [ ex:q (1 <#b>) ] .").is(201);
        for (String type : List.of("application/n-triples", "application/ld+json", "application/json")) {
            TestResponse answer = site.with("Accept", type).get("a");
            assertThat(answer.header("Content-Type")).isEqualTo(type);
            assertThat(LdpClient.graph(answer).isIsomorphicWith(site.graph("a")))
                    .as(type)
                    .isTrue();
        }
    }

    @Test
    @DisplayName("4.1.11, 5.4.2")
    void membersComeByPostOrByOtherMeans() {
        site.with("Slug", "posted").create("", "");
        STORE.put("site", "{'id':'" + site.url("other") + "'}");
        assertThat(site.members("")).containsExactly("other", "posted");
    }

    @Test
    @DisplayName("4.1.13, 4.4.1, 4.4.4, 4.4.6, 4.4.7, 5.4.10")
    void putCreatesAndReplacesWithAnyTriples() {
        site.put("a", "<> ex:old 1 . ex:elsewhere ex:unknown 'x'^^ex:odd .").is(201);
        site.assertHolds("a", "<> ex:old 1 . ex:elsewhere ex:unknown 'x'^^ex:odd .");
        site.replace("a", "<> ex:new 2 .").is(204);
        site.assertHolds("a", "<> ex:new 2 .");
    }

    @Test
    @DisplayName("4.4.2")
    void putNeedsTheCurrentTag() {
        String first = site.put("a", "<> ex:p 1 .").header("ETag");
        site.put("a", "<> ex:p 2 .").refused(428, "If-Match");
        site.with("If-Match", first).put("a", "<> ex:p 2 .").is(204);
        site.with("If-Match", first).put("a", "<> ex:p 3 .").refused(412);
        site.assertHolds("a", "<> ex:p 2 .");
    }

    @Test
    @DisplayName("4.5.1, 4.5.2, 5.6.1")
    void aDeletedResourceIsGoneFromItsUrlAndItsContainer() {
        site.put("a", "").is(201);
        site.put("b", "<> ex:p <a> .").is(201);
        site.delete("a").is(204);
        site.get("a").refused(410);
        assertThat(site.has("", "?s ?p <a>")).isFalse();
        site.assertHolds("b", "<> ex:p <a> .");
    }

    @Test
    @DisplayName("4.6.1, 4.6.2, 5.2.1, 5.2.7")
    void headSaysWhatAContainerAllows() {
        TestResponse head = site.http().send("HEAD", site.root(), "").is(200);
        assertThat(head.text()).isEmpty();
        assertThat(head.header("ETag")).isEqualTo(site.tag(""));
        assertThat(head.header("Allow").split(", ")).contains("GET", "POST", "PUT", "PATCH", "DELETE");
        assertThat(LdpClient.links(head)).contains("<" + LDP + "Resource>; rel=\"type\"");
        assertThat(site.has("", "<> a ldp:Container")).isTrue();
    }

    @Test
    @DisplayName("4.7.1, 4.7.2, 4.7.3, 5.8.1")
    void patchChangesButNeverCreates() {
        site.patch("", "INSERT DATA { <> dcterms:title 'Things' }").is(204);
        assertThat(site.has("", "<> dcterms:title 'Things'")).isTrue();
        site.patch("absent", "INSERT DATA { <> ex:p 1 }").refused(404);
    }

    @Test
    @DisplayName("5.2.2, 5.6.2")
    void onlyAnAggregateTakesMembersFromElsewhereAndItLeavesThemAlive() {
        site.put("owner/", "<> a ldp:CompositeContainer .").is(201);
        site.put("owner/m", "").is(201);
        site.put("second/", "<> a ldp:CompositeContainer; rdfs:member <../owner/m> .")
                .refused(409, "members");
        site.put("one/", "<> a ldp:AggregateContainer; rdfs:member <../owner/m> .")
                .is(201);
        site.as("AggregateContainer").put("two/", "").is(201);
        site.patch("two/", "INSERT DATA { <> rdfs:member <../owner/m> }").is(204);
        site.replace("two/?non-member-properties", "<./> a ldp:AggregateContainer; ex:p 1 .")
                .is(204);
        assertThat(site.has("two/", "<two/> rdfs:member <owner/m>; a ldp:AggregateContainer"))
                .isTrue();
        assertThat(site.has("two/?non-member-properties", "?s rdfs:member ?o")).isFalse();
        site.delete("one/").is(204);
        site.get("owner/m").is(200);
    }

    @Test
    @DisplayName("5.2.3, 5.2.4, 5.2.5, 5.3.1, 5.4.4")
    void membershipHasAnySubjectAndPredicate() {
        site.put("nw1", "<> a ex:NetWorth .").is(201);
        String before = site.tag("nw1");
        site.put(
                        "nw1/assets/",
                        "<> a ldp:Container; ldp:membershipSubject <../../nw1>; ldp:membershipPredicate ex:asset .")
                .is(201);
        site.with("Slug", "a1").create("nw1/assets/", "<> a ex:Stock .");
        assertThat(
                        site.has(
                                "nw1/assets/",
                                "<nw1/assets/> ldp:membershipSubject <nw1>; ldp:membershipPredicate ex:asset; ldp:hasMemberRelation ex:asset . <nw1> ex:asset <nw1/assets/a1>"))
                .isTrue();
        site.assertHolds("nw1", "<> a ex:NetWorth; ex:asset <nw1/assets/a1> .");
        assertThat(site.tag("nw1")).isNotEqualTo(before);
        site.replace("nw1", site.get("nw1").text()).is(204);
        site.delete("nw1/assets/a1").is(204);
        site.assertHolds("nw1", "<> a ex:NetWorth .");

        String plain = site.create("", "<> a ldp:Container; ldp:membershipSubject ex:s .");
        assertThat(plain).endsWith("/");
        assertThat(site.has(plain, "?c ldp:membershipPredicate rdfs:member")).isTrue();
    }

    @Test
    @DisplayName("5.3.2, 5.5.1, 5.5.2")
    void putChangesAContainersPropertiesButNotItsMembers() {
        site.put("a", "").is(201);
        site.put("b", "").is(201);
        site.replace("", "<> rdfs:member <a>, <b>, <c> .").refused(409, "adds", site.url("c"));
        site.replace("", "<> rdfs:member <a> .").refused(409, "leaves out", site.url("b"));
        site.replace("?non-member-properties", "<./> dcterms:title 'New' .").is(204);
        Graph view = site.graph("?non-member-properties");
        assertThat(site.has(view, "<> dcterms:title 'New' FILTER NOT EXISTS { ?s ?p <a> }"))
                .isTrue();
        assertThat(site.members("")).containsExactly("a", "b");
        site.get("a?non-member-properties").refused(404);
    }

    @Test
    @DisplayName("5.2.6, 5.3.3, 5.3.4, 5.3.5, 5.3.5.1, 5.3.6, 5.3.6.1, 5.3.6.2, 5.3.6.3")
    void pagesComeOnRequestAndEndWithNil() {
        STORE.put(
                "site",
                IntStream.range(1000, 1250)
                        .mapToObj(n -> "{'id':'" + site.url("m" + n) + "','props':{'n':" + n + "}}")
                        .toArray(String[]::new));
        assertThat(site.members("")).hasSize(250);
        List<String> seen = new ArrayList<>();
        List<Integer> sizes = new ArrayList<>();
        for (String page = site.url("?firstPage"); page != null; ) {
            TestResponse answer = site.get(page);
            Graph graph = LdpClient.graph(answer);
            String next = LdpClient.link(answer, "next");
            assertThat(site.has(
                            graph,
                            "<> a ldp:Container . <" + page + "> a ldp:Page; ldp:pageOf <>; ldp:nextPage "
                                    + (next == null ? "rdf:nil" : "<" + next + ">")))
                    .isTrue();
            seen.addAll(site.objects(graph, LDP + "contains"));
            sizes.add(site.objects(graph, EX + "n").size());
            page = next;
        }
        assertThat(seen).isEqualTo(site.members(""));
        assertThat(sizes).containsExactly(100, 100, 50);
        site.get("m1000?firstPage").refused(404);
        site.get("?after=zzzz").refused(400, "no page");
    }

    @Test
    @DisplayName("5.3.7, 5.3.7.1")
    void pagesAscendByTheSortPredicatesThatTheyBeganWith() {
        site.patch("", "INSERT DATA { <> ldp:containerSortPredicates (ex:value ex:name) }")
                .is(204);
        Map.of("a", "300000", "b", "50.00", "c", "100; ex:name 'z'", "d", "100; ex:name 'y'", "e", "9e0")
                .forEach((name, value) ->
                        site.put(name, "<> ex:value " + value + " .").is(201));
        site.put("f", "").is(201);
        List<String> seen = new ArrayList<>();
        TestResponse answer = site.get("?firstPage&pageSize=1");
        site.replace("?non-member-properties", "").is(204);
        for (; ; answer = site.get(LdpClient.link(answer, "next"))) {
            assertThat(site.has(
                            LdpClient.graph(answer),
                            "?page a ldp:Page; ldp:containerSortPredicates (ex:value ex:name)"))
                    .isTrue();
            seen.addAll(site.objects(LdpClient.graph(answer), LDP + "contains"));
            if (LdpClient.link(answer, "next") == null) {
                break;
            }
        }
        assertThat(seen).containsExactly("f", "e", "b", "d", "c", "a");
        assertThat(site.members(LdpClient.link(answer, "prev"))).containsExactly("c");
    }

    @Test
    @DisplayName("5.4.1, 5.4.5, 5.4.6, 5.4.7, 5.4.8, 5.4.9")
    void postMintsTheUrlThatTheNullIriStandsFor() {
        TestResponse created = site.post("", "<> ex:p <#part> .").is(201);
        assertThat(created.text()).isEmpty();
        assertThat(created.header("Location")).startsWith(site.root());
        site.assertHolds(created.header("Location"), "<> ex:p <#part> .");
        String text =
                site.send("POST", "", "text/plain", "<> <urn:p> 1 .").is(201).header("Location");
        assertThat(site.get(text).header("Content-Type")).isEqualTo("text/plain");
    }

    @Test
    @DisplayName("5.6.3")
    void aCompositeTakesItsDescendantsAlong() {
        site.as("CompositeContainer").put("c/", "").is(201);
        site.put("c/d/", "").is(201);
        site.put("c/d/e", "").is(201);
        site.put("c2", "").is(201);
        site.delete("c/").is(204);
        Stream.of("c/", "c/d/", "c/d/e").forEach(path -> site.get(path).refused(410));
        assertThat(site.members("")).containsExactly("c2");
    }
}
