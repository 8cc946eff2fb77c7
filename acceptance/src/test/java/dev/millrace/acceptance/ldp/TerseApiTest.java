package dev.millrace.acceptance.ldp;

import static dev.millrace.acceptance.harness.TestResponse.tree;
import static dev.millrace.acceptance.ldp.LdpClient.API;
import static dev.millrace.acceptance.ldp.LdpClient.TERSE;
import static org.assertj.core.api.Assertions.assertThat;

import dev.millrace.acceptance.harness.RealData;
import dev.millrace.acceptance.harness.TestHttpClient;
import dev.millrace.acceptance.harness.TestResponse;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.stream.IntStream;
import org.apache.jena.graph.Graph;
import org.apache.jena.riot.Lang;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import tools.jackson.databind.JsonNode;

/** The Terse API. Its output is read with a general JSON-LD processor wherever the triples matter. */
@Tag("ldp")
class TerseApiTest {
    private static final String CONTEXT =
            "'@context':{'ex':'http://example.org/','api':'http://zenomt.com/ns/terse-api#'}";

    private final LdpClient site = LdpClient.fresh();
    private final LdpClient terse = site.terse();

    /**
     * The counts are those of the profile's own parser, which takes a list as one object. In example4 it finds 6, because
     * it keeps nested arrays whole and tells a JSON literal from the same without its type; JSON-LD's rules give 11.
     */
    @ParameterizedTest
    @CsvSource({
        "example, 17",
        "example2, 3",
        "example3, 12",
        "example4, 11",
        "example5, 8",
        "example6, 7",
        "example8, 15",
        "example9, 7",
        "api, 82"
    })
    void eachExampleOfTheProfileHasItsTriples(String name, int count) {
        site.send("PUT", "doc", TERSE, RealData.text("terse-examples/" + name + ".jsonld"))
                .is(201);
        Graph graph = site.graph("doc");
        TestResponse written = terse.get("doc");
        long listed = graph.stream()
                .filter(triple -> triple.getPredicate().getURI().matches(".*#(first|rest)"))
                .count();
        int nulls = name.equals("example3") ? 1 : 0;

        assertThat(graph.size() - listed - 3 + nulls).isEqualTo(count);
        assertThat(LdpClient.graph(written).isIsomorphicWith(graph))
                .as(written.text())
                .isTrue();
    }

    @Test
    void valuesComeBackAsTheyWereSent() {
        String values =
                "[null,true,-4,1.5,0.30000000000000004,'x',{'@value':'y','@language':'ar','@direction':'rtl'},{'@value':'z','@direction':'ltr'},"
                        + "{'@value':{'a':[1]},'@type':'@json'},{'@list':[2,{'@id':'urn:a'},1,{'@list':[]}]},{'@value':'9007199254740993','@type':'xsd:integer'}]";
        terse.terse(
                        "PUT",
                        "a",
                        "{'@context':{'xsd':'http://www.w3.org/2001/XMLSchema#'},'@id':'','urn:p':" + values + "}")
                .is(201);
        assertThat(terse.get("a").json().get("urn:p")).isEqualTo(tree(values));
        assertThat(terse.get("a").header("Content-Type")).isEqualTo(TERSE);
    }

    @Test
    void thePatchExampleReplacesBySubjectAndPredicate() {
        site.put("example", "<> ex:foo 'foo'; ex:bar 'bar1', 'bar2'; ex:bif 4 .")
                .is(201);
        TestResponse answer = terse.terse(
                        "PATCH",
                        "example",
                        "{" + CONTEXT
                                + ",'@id':'','ex:foo':[],'ex:bar':['bar1','bar2','bar3'],'ex:baz':['baz1','baz2']}")
                .is(204);
        site.assertHolds("example", "<> ex:bar 'bar1', 'bar2', 'bar3'; ex:baz 'baz1', 'baz2'; ex:bif 4 .");
        assertThat(answer.header("ETag")).isEqualTo(terse.tag("example"));
        assertThat(answer.header("Content-Location")).isEqualTo(site.url("example"));
    }

    @Test
    void aReplacedListOrBlankNodeLeavesNothingBehind() {
        site.put("a", "<> a ex:Old; ex:list (1 2); ex:home [ ex:in [ ex:name 'x' ] ] .")
                .is(201);
        terse.terse("PATCH", "a", "{" + CONTEXT + ",'@id':'','@type':'ex:New','ex:list':{'@list':[3]},'ex:home':[]}")
                .is(204);
        site.assertHolds("a", "<> a ex:New; ex:list (3) .");
    }

    @Test
    void aPatchWithRemoveDeletesWhatMatchesAndMerges() {
        site.put("a", "<> ex:p 1, 2; ex:q 3, 4; ex:r <#x> . <#x> ex:p 5; ex:q 6 .")
                .is(201);
        terse.terse(
                        "PATCH",
                        "a",
                        "{" + CONTEXT
                                + ",'@remove':[{'@id':'','ex:p':1},{'@id':'api:any','ex:q':{'@id':'api:any'}}],'@id':'','ex:p':7}")
                .is(204);
        site.assertHolds("a", "<> ex:p 2, 7; ex:r <#x> . <#x> ex:p 5 .");
    }

    @Test
    void thePagingExampleLinksFourPagesBothWays() {
        terse.terse(
                        "PUT",
                        "items/",
                        "{" + CONTEXT
                                + ",'@id':'','api:containerOf':{'@id':'ex:Item'},'ex:usefulInfo':{'@id':'#info','ex:comment':'In each page'}}")
                .is(201);
        assertThat(terse.get("items/").json().has("@metadata")).isFalse();
        site.store()
                .put(
                        "site",
                        IntStream.range(1000, 1350)
                                .mapToObj(n -> "{'id':'" + site.url("items/" + n) + "','props':{'name':'item " + n
                                        + "'},'refs':{'rdf:type':'Item'}}")
                                .toArray(String[]::new));
        List<JsonNode> pages = new ArrayList<>();
        List<String> members = new ArrayList<>();
        for (String url = site.url("items/"); url != null; ) {
            TestResponse page = terse.get(url);
            JsonNode metadata = page.json().get("@metadata");
            assertThat(metadata.get("@id").asString()).isEqualTo(url);
            assertThat(metadata.get("@type").asString()).isEqualTo("api:Page");
            assertThat(metadata.at("/api:pageOf/@id").asString()).isEqualTo(site.url("items/"));
            assertThat(
                            site.has(
                                    LdpClient.graph(page),
                                    "<items/> a api:Container; api:containerOf ex:Item; ex:usefulInfo [ ex:comment ?c ]; api:member ?m; api:contains ?m . ?m a ex:Item; ex:name ?n"))
                    .isTrue();
            members.addAll(site.objects(LdpClient.graph(page), API + "contains"));
            pages.add(page.json());
            url = metadata.at("/api:nextPage/@id").asString(null);
        }
        assertThat(pages).hasSize(4);
        assertThat(members).isEqualTo(site.members("items/"));
        JsonNode page = pages.get(3);
        for (int i = 2; i >= 0; i--) {
            page = terse.get(page.at("/@metadata/api:prevPage/@id").asString()).json();
            assertThat(page.get("api:contains")).isEqualTo(pages.get(i).get("api:contains"));
        }
        assertThat(page.get("@metadata").has("api:prevPage")).isFalse();
    }

    @Test
    void postTakesTheNewMemberAsItsBaseAndATakenSlugIsAConflict() {
        LdpClient named = terse.with("Slug", "one");
        String body = "{" + CONTEXT + ",'@id':'','ex:part':{'@id':'#p'}}";
        site.assertHolds(named.terse("POST", "", body).is(201).header("Location"), "<> ex:part <one#p> .");
        assertThat(named.terse("POST", "", body).is(409).header("Location")).isEqualTo(site.url("one"));
        assertThat(terse.terse("POST", "", "{" + CONTEXT + ",'@id':'','@type':'api:Container'}")
                        .is(201)
                        .header("Location"))
                .endsWith("/");
    }

    @Test
    void putReplacesAResourceButNoContainerAndPatchMovesNoMember() {
        terse.terse("PUT", "c/", "{}").is(201);
        String tag = terse.terse("PUT", "c/a", "{'@id':'','urn:p':1}").is(201).header("ETag");
        terse.terse("PUT", "c/a", "{'@id':'','urn:q':2}").is(204);
        terse.with("If-Match", tag)
                .terse("PATCH", "c/a", "{'@id':'','urn:q':3}")
                .is(412);
        terse.with("If-None-Match", "*").terse("PUT", "c/a", "{}").is(412);
        site.assertHolds("c/a", "<> <urn:q> 2 .");
        terse.terse("PUT", "c/", "{}").is(409);
        terse.with("If-None-Match", "*").terse("PUT", "c/", "{}").is(412);
        terse.terse("PATCH", "c/", "{" + CONTEXT + ",'@id':'','api:contains':[]}")
                .is(409);
        terse.terse("PATCH", "c/", "{" + CONTEXT + ",'@id':'','api:member':{'@id':'b'}}")
                .is(409);
        terse.terse("PUT", "c/a/sub", "{}").is(201);
        terse.delete("c/a").is(204);
        terse.get("c/a/sub").is(410);
    }

    @Test
    void queryFiltersMembersByTypeAndNamesAUrlForTheView() {
        site.put("a", "<> a ex:Cat .").is(201);
        site.put("b", "<> a ex:Dog .").is(201);
        String form = "application/x-www-form-urlencoded";
        assertThat(terse.get("").header("Accept-Query")).isEqualTo(form + ", " + TERSE);
        TestResponse answer = terse.send("QUERY", "", form, "type=" + TestHttpClient.encode(LdpClient.EX + "Dog"));
        assertThat(site.objects(LdpClient.graph(answer), API + "contains")).containsExactly("b");
        assertThat(answer.json().at("/@metadata/api:viewOf/@id").asString()).isEqualTo(site.root());
        assertThat(terse.get(answer.header("Content-Location")).text()).isEqualTo(answer.text());
        terse.send("QUERY", "", form, "colour=red").is(400);
        assertThat(terse.send("QUERY", "", "text/plain", "x").is(415).header("Accept-Query"))
                .startsWith(form);
        terse.send("QUERY", "a", form, "").is(405);
    }

    @Test
    void aTerseQueryDescribesTheMembersThatItWants() {
        site.put("a", "<> a ex:Cat; ex:weight 4.5 .").is(201);
        site.put("b", "<> a ex:Dog; ex:weight 4.50; ex:name 'Rex & \"Co\"'@en .")
                .is(201);
        Map.of(
                        "'@type':'ex:Dog'",
                        "b",
                        "'@id':'','api:containerOf':{'@id':'ex:Cat'}",
                        "a",
                        "'@id':'','api:contains':{'@type':'ex:Cat'}",
                        "a",
                        "'ex:weight':4.5",
                        "a b",
                        "'@type':'ex:Cat','ex:weight':5",
                        "",
                        "'ex:name':{'@id':'api:any'}",
                        "b",
                        "'ex:name':{'@value':'Rex & \\'Co\\'','@language':'en'}",
                        "b")
                .forEach((example, members) -> {
                    TestResponse answer = terse.terse("QUERY", "", "{" + CONTEXT + "," + example + "}");
                    assertThat(String.join(" ", site.objects(LdpClient.graph(answer), API + "contains")))
                            .as(example)
                            .isEqualTo(members);
                    assertThat(terse.get(answer.header("Content-Location")).text())
                            .isEqualTo(answer.text());
                });
        for (String unclear : List.of("'colour':'red'", "'@id':'a','ex:p':1", "'ex:owner':{'ex:name':'Ann'}")) {
            terse.terse("QUERY", "", "{" + CONTEXT + "," + unclear + "}").is(400);
        }
        site.get("?where=oops").refused(400, "where");
    }

    @Test
    void aContainerOffersPutOnlyOutsideTheTerseApi() {
        site.put("a", "").is(201);
        for (String method : List.of("GET", "OPTIONS")) {
            assertThat(terse.http().send(method, site.root(), "").header("Allow"))
                    .isEqualTo("GET, HEAD, OPTIONS, PATCH, POST, QUERY");
            assertThat(site.http().send(method, site.root(), "").header("Allow"))
                    .contains("PUT");
            assertThat(terse.http().send(method, site.url("a"), "").header("Allow"))
                    .contains("PUT");
        }
    }

    @Test
    void problemsAreTerse() {
        Map.of(
                        "no resource",
                        terse.get("absent"),
                        "line 1",
                        site.terse("POST", "", "{'@id':"),
                        "@included",
                        site.terse("POST", "", "{'@graph':[]}"),
                        "urn:p",
                        site.terse("POST", "", "{'urn:p':{'@list':1}}"))
                .forEach((words, answer) -> {
                    assertThat(answer.status()).isIn(400, 404);
                    assertThat(answer.header("Content-Type")).isEqualTo(TERSE);
                    assertThat(site.has(
                                    LdpClient.parse(answer.text(), Lang.JSONLD11, site.root()),
                                    "?p a api:Problem, [ rdfs:comment ?kind ]; rdfs:comment ?text FILTER CONTAINS(?text, '"
                                            + words + "')"))
                            .as(answer.text())
                            .isTrue();
                });
    }
}
