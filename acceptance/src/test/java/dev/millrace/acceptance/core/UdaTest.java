package dev.millrace.acceptance.core;

import static dev.millrace.acceptance.harness.TestResponse.tree;
import static dev.millrace.acceptance.harness.TestStore.EX;
import static org.assertj.core.api.Assertions.assertThat;

import dev.millrace.acceptance.harness.TestHttpClient;
import dev.millrace.acceptance.harness.TestHub;
import dev.millrace.acceptance.harness.TestResponse;
import dev.millrace.acceptance.harness.TestStore;
import java.time.Instant;
import java.util.ArrayList;
import java.util.List;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;
import tools.jackson.databind.JsonNode;
import tools.jackson.databind.node.ObjectNode;

/** The examples of the Universal Data API 0.7, and the shapes that clients of the MIMIRO data hub rely on. */
@Tag("core")
class UdaTest {
    private static final String PEOPLE = "http://data.mimiro.io/people/";

    private final TestStore store = TestHub.shared().store("people", "products");
    private final TestHttpClient uda = store.uda();

    private JsonNode stored(String body, String id) {
        uda.post("/datasets/people/entities", body.replace("~", PEOPLE)).is(200);
        return ((ObjectNode) uda.get("/datasets/people/entities?id=" + TestHttpClient.encode(id.replace("~", PEOPLE)))
                        .is(200)
                        .json())
                .without("recorded");
    }

    @ParameterizedTest
    @CsvSource(
            delimiter = '|',
            quoteCharacter = '`',
            value = {
                "{'id':'~bob'} | {} | {}",
                "{'id':'~bob','props':{'~name':'bob','~nicknames':['bobby','bobs']}} | {'~name':'bob','~nicknames':['bobby','bobs']} | {}",
                "{'id':'~bob','props':{'~name':'bob','~nicknames':['xsd:string:bobby','xsd:string:bobs']}} | {'~name':'bob','~nicknames':['bobby','bobs']} | {}",
                "{'id':'~bob','refs':{'~lives-in':'http://data.mimiro.io/places/oslo','~friends':['~colin','~james']}} | {} | {'~lives-in':'http://data.mimiro.io/places/oslo','~friends':['~colin','~james']}",
                "[{'id':'@context','namespaces':{'_':'http://data.mimiro.io/properties/','people':'~'}},{'id':'people:bob','props':{'name':'bob'}}] | {'http://data.mimiro.io/properties/name':'bob'} | {}",
                "[{'id':'@context','namespaces':{'rdf':'http://www.w3.org/1999/02/22-rdf-syntax-ns#','types':'http://data.example.org/types/','people':'~'}},{'id':'people:bob','refs':{'rdf:type':'types:Person'}}] | {} | {'http://www.w3.org/1999/02/22-rdf-syntax-ns#type':'http://data.example.org/types/Person'}",
                "[{'id':'@context','namespaces':null},{'refs':null,'props':null,'id':'~bob','internalId':4,'recorded':1},{'id':'@continuation','token':'sfbbfsbfjskjfsjk='}] | {} | {}"
            })
    void theSerialisationExamplesAreRead(String body, String props, String refs) {
        assertThat(stored(body, "~bob"))
                .isEqualTo(tree(("{'id':'~bob','props':" + props + ",'refs':" + refs + "}").replace("~", PEOPLE)));
        assertThat(store.changes("people", "").ids()).hasSize(1);
    }

    @Test
    void changesAndEntitiesAreAContextEntitiesAndAContinuation() {
        uda.post(
                        "/datasets/people/entities",
                        "[{'id':'@context','namespaces':{'_':'" + PEOPLE
                                + "'}},{'id':'person-42','props':{'name':'bob','title':'mr','phone':'+150050444'}},{'id':'person-43','deleted':true}]")
                .is(200);
        String context = "{'id':'@context','namespaces':{'ns3':'" + PEOPLE + "'}}";
        String bob =
                "{'id':'ns3:person-42','props':{'ns3:name':'bob','ns3:title':'mr','ns3:phone':'+150050444'},'refs':{}}";

        TestResponse changes = uda.get("/datasets/people/changes");
        TestResponse entities = uda.get("/datasets/people/entities");

        assertThat(TestStore.bare(changes.json()))
                .isEqualTo(tree("[" + context + "," + bob
                        + ",{'id':'ns3:person-43','props':{},'refs':{},'deleted':true},{'id':'@continuation','token':'"
                        + changes.token() + "'}]"));
        assertThat(TestStore.bare(entities.json()))
                .isEqualTo(tree(
                        "[" + context + "," + bob + ",{'id':'@continuation','token':'" + entities.token() + "'}]"));
        assertThat(uda.get("/datasets/people/entities?from=" + entities.token()).ids())
                .isEmpty();
        assertThat(uda.get("/datasets/people/entities?since=" + entities.token())
                        .ids())
                .isEmpty();
        uda.get("/datasets/people/entities?id=" + PEOPLE + "person-43").refused(404);
    }

    @ParameterizedTest
    @ValueSource(strings = {"changes", "entities", "changes?reverse=true"})
    void theJsonLdBindingHasTheCoreMembersAndTheContinuation(String route) {
        uda.post(
                        "/datasets/people/entities",
                        "[{'id':'@context','namespaces':{'_':'" + PEOPLE
                                + "','schema':'http://data.mimiro.io/schema/','places':'http://data.mimiro.io/places/'}},"
                                + "{'id':'bob','recorded':1672299810499868928,'deleted':false,'props':{'schema:name':'bob'},'refs':{'schema:lives-in':'places:oslo','schema:friends':['colin','james'],'rdf:type':'schema:Person'}}]")
                .is(200);

        TestResponse answer = uda.with("Accept", "application/ld+json")
                .get("/datasets/people/" + route)
                .is(200);

        JsonNode json = answer.json();
        assertThat(answer.header("Content-Type")).isEqualTo("application/ld+json");
        assertThat(json.get(0).get("@context").get("core").asString()).isEqualTo("http://data.mimiro.io/core/uda/");
        assertThat(json.get(1))
                .isEqualTo(
                        tree(
                                "{'@id':'ns3:bob','core:recorded':"
                                        + store.changes("people", "")
                                                .entities()
                                                .get(0)
                                                .get("recorded") + ",'core:deleted':false,"
                                        + "'ns2:type':{'@id':'ns4:Person'},'ns4:lives-in':{'@id':'ns5:oslo'},'ns4:friends':[{'@id':'ns3:colin'},{'@id':'ns3:james'}],'ns4:name':'bob'}"));
        assertThat(json.get(2).get("rdf:type")).isEqualTo(tree("{'@id':'core:continuation'}"));
        assertThat(json.get(2).get("core:token").asString()).matches("[a-z0-9]+");
    }

    @Test
    void datasetsAreListedAndDescribedInBothSpellings() {
        store.put("people", "{'id':'a'}", "{'id':'b','deleted':true}");

        JsonNode people = uda.get("/datasets/people").is(200).json();

        assertThat(uda.get("/datasets").json())
                .isEqualTo(
                        tree(
                                "[{'name':'core.Dataset','Name':'core.Dataset'},{'name':'people','Name':'people'},{'name':'products','Name':'products'}]"));
        assertThat(people.get("name").asString()).isEqualTo("people");
        assertThat(people.get("since").asBoolean()).isTrue();
        assertThat(people.get("props")).isEqualTo(tree("{'ns0:name':'people','ns0:items':2}"));
        assertThat(Instant.parse(people.get("lastModified").asString()))
                .isEqualTo(Instant.EPOCH.plusNanos(store.changes("people", "")
                        .entities()
                        .get(0)
                        .get("recorded")
                        .asLong()));
        assertThat(uda.get("/datasets/core.Dataset/entities").ids())
                .containsExactly("ns0:core.Dataset", "ns0:people", "ns0:products");
    }

    @Test
    void theRootRoutesAreTheDefaultStore() {
        TestHttpClient hub = TestHub.shared().http();
        hub.post("/datasets/" + store.name(), "{'ProxyDatasetConfig':null,'publicNamespaces':null}")
                .is(200);

        hub.get("/stores/default/datasets/" + store.name()).is(200);
        hub.post("/datasets/" + store.name(), "").refused(400, "already exists");
        hub.delete("/datasets").refused(405);
        hub.get("/uda/nowhere/datasets").refused(404, "'nowhere'");
        assertThat(hub.get("/health").text()).isEqualTo("UP");
    }

    @Test
    void aRenameKeepsTheFeedAndShowsInTheFeedOfDatasets() {
        store.put("people", "{'id':'a'}");
        String token = store.changes("people", "").token();
        String catalogue = uda.get("/datasets/core.Dataset/changes").token();
        assertThat(uda.get("/datasets/core.Dataset/changes?since=" + catalogue).ids())
                .isEmpty();

        uda.send("PATCH", "/datasets/people", "{\"ID\":\"products\"}").refused(400, "already exists");
        uda.send("PATCH", "/datasets/people", "{\"ID\":\"lidé 2\"}").is(200);
        store.put("lid%C3%A9%202", "{'id':'b'}");

        uda.get("/datasets/people").refused(404);
        assertThat(store.changes("lid%C3%A9%202", "&since=" + token).ids()).containsExactly(EX + "b");
        assertThat(uda.get("/datasets/core.Dataset/changes?since=" + catalogue).entities())
                .filteredOn(entity -> entity.has("deleted"))
                .extracting(TestResponse::id)
                .containsExactly("ns0:people");
    }

    @ParameterizedTest
    @CsvSource(
            delimiter = '|',
            quoteCharacter = '`',
            value = {
                "x | {'partitions':0} | 'partitions'",
                "x | {'replayWindow':'soon'} | 'replayWindow'",
                "x | {'proxyDatasetConfig':{'remoteUrl':'http://127.0.0.1:1/'}} | proxy",
                "x | { | malformed JSON",
                "core.Dataset | {} | hub's own",
                "a%2Fb | {} | cannot name",
                "a%0Ab | {} | cannot name"
            })
    void aDatasetThatCannotBeIsRefused(String name, String body, String cause) {
        uda.post("/datasets/" + name, body).refused(400, cause);
    }

    @Test
    void aQueryLooksUpByUriOrByTheHubsOwnPrefix() {
        store.put("people", "{'id':'a','props':{'n':1}}", "{'id':'gone','deleted':true}");
        store.put("products", "{'id':'a','props':{'n':[1,2]}}");
        String unused =
                "'startingEntities':null,'predicate':'','inverse':false,'datasets':null,'limit':0,'continuations':null";

        assertThat(uda.get("/query/namespace?expansion=" + EX).json())
                .isEqualTo(tree("{'prefix':'ns3','expansion':'" + EX + "'}"));
        assertThat(uda.get("/namespaces").json().get("ns0").asString())
                .isEqualTo("http://data.mimiro.io/core/dataset/");
        assertThat(lookup("'ns3:a'," + unused).get("props")).isEqualTo(tree("{'ns3:n':[1,2]}"));
        assertThat(lookup("'" + EX + "a','datasets':['people']").get("props")).isEqualTo(tree("{'ns3:n':1}"));
        assertThat(lookup("'ns3:gone'").get("deleted").asBoolean()).isTrue();
        assertThat(lookup("'urn:never'")).isEqualTo(tree("{'id':'urn:never','props':{},'refs':{}}"));
        assertThat(lookup("'ns3:a','details':true")
                        .get("props")
                        .get("datahub_details")
                        .propertyNames())
                .containsExactly("people", "products");
        assertThat(lookup("'ns3:a','noPartialMerging':true")
                        .findValuesAsString("http://data.mimiro.io/core/datasetname"))
                .containsExactly("people", "products");
        uda.post("/query", "{'entityId':'ns3:a','datasets':['nope']}").refused(400, "'nope'");
        uda.with("Content-Type", "application/x-javascript-query")
                .post("/query", "{'query':''}")
                .refused(415, "JavaScript");
    }

    private JsonNode lookup(String rest) {
        return uda.post("/query", "{'entityId':" + rest + "}").is(200).json().get(1);
    }

    @ParameterizedTest
    @CsvSource({"false, ns3:a ns3:b", "true, ns3:x ns3:y"})
    void aTraversalPagesByOneTokenOverAllItsStarts(boolean inverse, String starts) {
        store.put(
                "people",
                "{'id':'a','refs':{'p':['x','y'],'q':'x'}}",
                "{'id':'b','refs':{'p':'x','q':'y'}}",
                "{'id':'x','props':{'n':1}}");
        String query =
                "{'startingEntities':['" + starts.replace(" ", "','") + "'],'predicate':'*','inverse':" + inverse;
        JsonNode all = uda.post("/query", query + "}").is(200).json();
        List<JsonNode> paged = new ArrayList<>();

        JsonNode page = uda.post("/query", query + ",'limit':1}").is(200).json();
        for (paged.add(page.get(1).get(0));
                !page.get(2).isEmpty();
                paged.add(page.get(1).get(0))) {
            page = uda.post("/query", "{'limit':1,'continuations':" + page.get(2) + "}")
                    .is(200)
                    .json();
        }

        assertThat(all.get(2)).isEmpty();
        assertThat(all.get(1))
                .hasSize(5)
                .containsExactlyElementsOf(paged)
                .allMatch(row -> row.get(2).has("props") && row.get(2).has("refs"));
        assertThat(uda.post("/query", query.replace("*", "ns3:q") + "}").json().get(1))
                .hasSize(2);
    }
}
