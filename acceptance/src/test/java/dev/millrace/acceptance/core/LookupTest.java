package dev.millrace.acceptance.core;

import static dev.millrace.acceptance.harness.TestResponse.tree;
import static dev.millrace.acceptance.harness.TestStore.EX;
import static dev.millrace.acceptance.harness.TestStore.bare;
import static dev.millrace.acceptance.harness.TestStore.names;
import static org.assertj.core.api.Assertions.assertThat;

import dev.millrace.acceptance.harness.TestHttpClient;
import dev.millrace.acceptance.harness.TestHub;
import dev.millrace.acceptance.harness.TestResponse;
import dev.millrace.acceptance.harness.TestStore;
import java.time.Instant;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import tools.jackson.databind.JsonNode;

@Tag("core")
class LookupTest {
    private final TestStore store = TestHub.shared().store("one", "two");

    private JsonNode subject(String name, String parameters) {
        return bare(store.query("subject=" + EX + name + parameters).entities().get(0));
    }

    private List<String> members(String name, String sameAs) {
        return names(store.query("parts=true&subject=" + EX + name + "&sameas=" + sameAs));
    }

    @Test
    void partsMergeInTheOrderInWhichTheirDatasetsWereCreated() {
        store.put("two", "{'id':'a','props':{'name':['B','A'],'two':2}}");
        store.putWod("one", "{'@id':'a','name':'A','knows':'<b>'}").is(200);

        assertThat(subject("a", "")).isEqualTo(tree("{'@id':'a','name':['A','B'],'two':2,'knows':'<b>'}"));
        assertThat(subject("a", "&dataset=two")).isEqualTo(tree("{'@id':'a','name':['B','A'],'two':2}"));
        assertThat(store.query("parts=true&subject=" + EX + "a").entities())
                .extracting(part -> part.get("@dataset").asString())
                .containsExactly("one", "two");
        store.query("subject=" + EX + "a&dataset=three").refused(400, "'three'");
    }

    @Test
    void aUriOfAnySchemeIsFoundInAngleBrackets() {
        store.uda()
                .post("/datasets/one/entities", "[{'id':'@context','namespaces':{'geo':'geo:'}},{'id':'geo:50,14'}]")
                .is(200);

        assertThat(store.query("subject=" + TestHttpClient.encode("<geo:50,14>"))
                        .ids())
                .containsExactly("geo:50,14");
        store.query("subject=geo:prague").refused(400, "'geo'");
    }

    @Test
    void deletingOnePartLeavesTheOthers() {
        store.put("one", "{'id':'a','props':{'one':1}}");
        store.put("two", "{'id':'a','props':{'two':2}}");

        store.put("one", "{'id':'a','deleted':true,'props':{'one':1}}");
        assertThat(subject("a", "")).isEqualTo(tree("{'@id':'a','two':2}"));

        store.put("two", "{'id':'a','deleted':true}");
        store.query("subject=" + EX + "a").refused(404, EX + "a");
    }

    @Test
    void removingALinkSplitsItsClusterAndACycleEnds() {
        store.put("one", "{'id':'a','refs':{'wod:sameas':'b'}}", "{'id':'b','refs':{'owl:sameAs':'c'}}");
        store.put("two", "{'id':'c','refs':{'wod:sameas':['a','d']}}", "{'id':'d','props':{'n':4}}");
        assertThat(members("b", "true")).containsExactly("b", "c", "a", "d");
        assertThat(members("d", "true")).containsExactly("d");
        assertThat(members("d", "both")).containsExactly("d", "c", "a", "b");
        assertThat(members("a", "both&dataset=one")).containsExactly("a", "b");

        store.put("two", "{'id':'c','refs':{'wod:sameas':'a'}}");
        assertThat(members("d", "both")).containsExactly("d");
        assertThat(members("a", "both")).containsExactly("a", "b", "c");
    }

    @Test
    void anEntityThatArrivesDeletedHasNoLinks() {
        store.put("one", "{'id':'a','deleted':true,'refs':{'knows':'b','wod:sameas':'b'}}", "{'id':'b','props':{}}");

        assertThat(store.query("connected-to=" + EX + "b").ids()).isEmpty();
        assertThat(members("b", "both")).containsExactly("b");
    }

    @Test
    void aLinkThatTwoDatasetsHoldOutlivesItsDeletionInOne() {
        String link = "{'id':'a','refs':{'knows':'b','wod:sameas':'b'}}";
        store.put("one", link);
        store.put("two", link, "{'id':'b','props':{}}");

        store.put("one", "{'id':'a','deleted':true}");

        assertThat(names(store.query("connected-to=" + EX + "b&by=" + EX + "knows")))
                .containsExactly("a");
        assertThat(members("b", "both")).containsExactly("b", "a");
    }

    @Test
    void referencesAreFoundAtAnyDepthAndNeverInText() {
        store.putWod(
                        "one",
                        "{'@id':'deep','jobs':[{'at':[['<x>']]}]}",
                        "{'@id':'mixed','at':[1,'<x>']}",
                        "{'@id':'embeds','holds':{'@id':'x'}}")
                .is(200);
        store.put(
                "two",
                "{'id':'text','props':{'at':'" + EX + "x','json':{'refs':{'at':'" + EX + "x'},'plain':1}}}",
                "{'id':'x','refs':{'wod:sameas':'y'}}",
                "{'id':'far','refs':{'at':'y'}}");

        assertThat(names(store.query("connected-to=" + EX + "x"))).containsExactly("deep", "embeds", "mixed");
        assertThat(names(store.query("connected-to=" + EX + "x&by=" + EX + "at")))
                .containsExactly("deep", "mixed");
        assertThat(names(store.query("connected-to=" + EX + "x&sameas=true&by=" + EX + "at")))
                .containsExactly("deep", "far", "mixed");
    }

    @Test
    void traversalsPageInBothDirections() {
        List<String> all = IntStream.range(100, 350).mapToObj(i -> "n" + i).toList();
        store.put(
                "one",
                all.stream()
                        .map(id -> "{'id':'" + id + "','refs':{'in':'hub'}}")
                        .toArray(String[]::new));
        store.put("two", "{'id':'hub','refs':{'has':['" + String.join("','", all) + "'],'other':'nowhere'}}");

        for (String direction : List.of("connected=" + EX + "has", "connected=*&incoming=true")) {
            List<String> seen = new ArrayList<>();
            for (String token = ""; token != null; ) {
                TestResponse page = store.query("subject=" + EX + "hub&" + direction + "&take=50&nextdata=" + token);
                assertThat(page.ids()).hasSize(50);
                seen.addAll(names(page));
                token = page.header("x-wod-next-data");
            }
            assertThat(seen).isEqualTo(all);
        }
        assertThat(bare(store.query("subject=" + EX + "hub&connected=" + EX + "other")
                        .entities()
                        .get(0)))
                .isEqualTo(tree("{'@id':'nowhere'}"));
    }

    @Test
    void searchRanksTitlesFirstFoldsAccentsAndTakesNoSyntax() {
        store.put(
                "one",
                "{'id':'described','props':{'wod:title':'River','wod:description':'Zürich'}}",
                "{'id':'long','props':{'wod:title':'Lake of Zürich'}}");
        store.put(
                "two",
                "{'id':'short','props':{'wod:title':'ZURICH'}}",
                "{'id':'greek','props':{'wod:title':'Αθήνα','code':'zrh'}}");

        assertThat(names(store.query("text=zurich"))).containsExactly("short", "long", "described");
        assertThat(names(store.query("text=zur&prefix=true"))).containsExactly("short", "long", "described");
        assertThat(store.query("text=zur").ids()).isEmpty();
        assertThat(names(store.query("text=" + TestHttpClient.encode("Zu\u0308rich lake"))))
                .containsExactly("long");
        assertThat(names(store.query("text=" + TestHttpClient.encode("ΑΘΗΝΑ")))).containsExactly("greek");
        assertThat(names(store.query("dataset=one&text=" + TestHttpClient.encode("-zurich* (\""))))
                .containsExactly("long", "described");
        TestResponse first = store.query("text=zurich&take=2");
        assertThat(names(store.query("text=zurich&take=2&token=" + first.header("x-wod-next-data"))))
                .containsExactly("described");

        store.put("two", "{'id':'short','props':{'name':'Zurich'}}");
        assertThat(names(store.query("text=zurich"))).containsExactly("long", "described");
        assertThat(store.query("text=zrh").ids()).isEmpty();
        store.uda()
                .send("PATCH", "/datasets/two", "{\"search\":[\"" + EX + "code\"]}")
                .is(200);
        assertThat(names(store.query("text=zrh"))).containsExactly("greek");
        store.put("two", "{'id':'later','props':{'code':'ZRH'}}");
        assertThat(names(store.query("text=zrh"))).containsExactly("greek", "later");
    }

    @Test
    void historyListsVersionsAndALookupGoesBackInTime() {
        store.put("one", "{'id':'a','props':{'n':1},'refs':{'wod:sameas':'b'}}");
        store.put("two", "{'id':'b','props':{'m':1}}");
        store.put("one", "{'id':'a','props':{'n':2}}");
        store.put("one", "{'id':'a','deleted':true}");

        List<JsonNode> versions = store.wod()
                .get("/datasets/one/entities/history?expand=true&id=" + EX + "a")
                .entities();
        assertThat(versions)
                .extracting(version -> version.get("@version").asInt())
                .containsExactly(3, 2, 1);
        assertThat(versions.get(0).get("@deleted").asBoolean()).isTrue();
        Instant second = Instant.parse(versions.get(1).get("@recorded").asString());
        assertThat(subject("a", "&at=" + second)).isEqualTo(tree("{'@id':'a','n':2}"));
        assertThat(subject("a", "&sameas=true&at=" + second.minusNanos(1))
                        .get("m")
                        .asInt())
                .isEqualTo(1);
        store.query("subject=" + EX + "a&at=2001-01-01T00:00:00Z").refused(404);
        store.query("subject=" + EX + "a&at=yesterday").refused(400, "'at'", "yesterday");
        String token = store.wod()
                .get("/datasets/one/entities/history?take=2&id=" + EX + "a")
                .header("x-wod-next-data");
        assertThat(store.wod()
                        .get("/datasets/one/entities/history?id=" + EX + "a&nextdata=" + token)
                        .entities())
                .extracting(version -> version.get("@version").asInt())
                .containsExactly(1);
    }

    @Test
    void aDatasetWithoutHistoryKeepsOnlyTheLatest() {
        store.uda().post("/datasets/brief", "{'history':false}").is(200);
        store.put("brief", "{'id':'a','props':{'n':1}}", "{'id':'a','props':{'n':2}}");

        assertThat(store.wod()
                        .get("/datasets/brief/entities/history?id=" + EX + "a")
                        .entities())
                .extracting(version -> version.get("@version").asInt())
                .containsExactly(2);
    }

    @ParameterizedTest
    @ValueSource(strings = {"text/turtle", "application/n-triples", "application/ld+json"})
    void aLookupAnswersInRdf(String type) {
        store.put(
                "one",
                "{'id':'a','props':{'n':[7,'xsd:date:2020-01-02','say \\'hi\\'\\n'],'first name':{'props':{'ok':true}}},'refs':{'knows':'b'}}");

        TestResponse answer = store.wod()
                .with("Accept", type)
                .get("/query?subject=" + EX + "a")
                .is(200);

        assertThat(answer.header("Content-Type")).isEqualTo(type);
        var expected = org.apache.jena.riot.RDFParser.fromString(
                        "@prefix : <" + EX
                                + "> . :a :n 7, '2020-01-02'^^<http://www.w3.org/2001/XMLSchema#date>, 'say \"hi\"\\n'; :first%20name [ :ok true ]; :knows :b .",
                        org.apache.jena.riot.Lang.TURTLE)
                .toGraph();
        var graph = org.apache.jena.riot.RDFParser.fromString(
                        answer.text(), org.apache.jena.riot.RDFLanguages.contentTypeToLang(type))
                .toGraph();
        assertThat(graph.isIsomorphicWith(expected)).as(answer.text()).isTrue();
    }
}
