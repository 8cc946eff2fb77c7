package dev.millrace.acceptance.core;

import static dev.millrace.acceptance.harness.TestResponse.tree;
import static dev.millrace.acceptance.harness.TestStore.EX;
import static org.assertj.core.api.Assertions.assertThat;

import dev.millrace.acceptance.harness.TestHttpClient;
import dev.millrace.acceptance.harness.TestHub;
import dev.millrace.acceptance.harness.TestResponse;
import dev.millrace.acceptance.harness.TestStore;
import dev.millrace.acceptance.harness.Wait;
import java.util.function.UnaryOperator;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import tools.jackson.databind.JsonNode;
import tools.jackson.databind.node.ObjectNode;

/** The examples of Web of Data 0.8, with their typos repaired. */
@Tag("core")
class WodTest {
    private static final String GRA = "http://data.example.org/people/gra";
    private static final String FOAF = "http://xmlns.com/foaf/0.1/";

    private final TestHttpClient hub = TestHub.shared().http();
    private final TestStore store = TestHub.shared().store("d");
    private final String publishing = "http://data.webofdata.io/publishing/" + store.name();

    /** Here ~ is the namespace of people, ^ that of FOAF, and $ the store's own. */
    @ParameterizedTest
    @CsvSource(
            delimiter = '|',
            quoteCharacter = '`',
            value = {
                "{'@id':'~gra'} | {}",
                "{'@context':{'namespaces':{'people':'~'}},'@id':'people:gra'} | {}",
                "{'@context':{'_':'~'},'@id':'gra'} | {}",
                "{'@id':'~gra','education':[{'@id':'http://data.schools.org/stbarts','name':'st bartholomews'},{'@id':'http://data.universities.org/southampton','name':'Southampton University'}]} | {'$education':[{'@id':'http://data.schools.org/stbarts','$name':'st bartholomews'},{'@id':'http://data.universities.org/southampton','$name':'Southampton University'}]}",
                "{'@id':'~gra','lives-in':'<http://data.cities.org/oslo>'} | {'$lives-in':'<http://data.cities.org/oslo>'}",
                "{'@id':'~gra','lives-in':['<http://data.cities.org/oslo>','<http://data.cities.org/oxford>']} | {'$lives-in':['<http://data.cities.org/oslo>','<http://data.cities.org/oxford>']}",
                "{'@id':'~gra','skills':[{'name':'csharp','category':'<http://data.categories.org/programming>'}]} | {'$skills':[{'$name':'csharp','$category':'<http://data.categories.org/programming>'}]}",
                "{'@id':'~gra','@context':{'foaf':'^'},'http://data.example.org/vocab/lives-in':'<http://data.cities.org/oslo>','foaf:name':'Graham Moore'} | {'http://data.example.org/vocab/lives-in':'<http://data.cities.org/oslo>','^name':'Graham Moore'}",
                "{'@context':{'namespaces':{'foaf':'^'},'datatypes':{'foaf:name':'xsd:string','foaf:height':'xsd:double','foaf:dob':'xsd:datetime'}},'@id':'~gra','foaf:name':'Graham Moore','foaf:height':'1.87','foaf:age':23,'foaf:dob':'1995-06-20'} | {'@context':{'datatypes':{'^height':'xsd:double','^dob':'xsd:datetime'}},'^name':'Graham Moore','^height':'1.87','^age':23,'^dob':'1995-06-20'}",
                "{'@id':'~gra','@context':{'_':'^'},'name':'Graham Moore'} | {'^name':'Graham Moore'}",
                "[{'@id':'@context','namespaces':{'foaf':'^'}},{'@id':'~gra','foaf:name':'bob'}] | {'^name':'bob'}",
                "[{'@id':'@context','namespaces':{'_':'~','people':'~'}},{'@id':'gra','@context':{'namespaces':{'people':'http://data.example.org/person/'}},'people:name':'Graham Moore'}] | {'http://data.example.org/person/name':'Graham Moore'}",
                "{'@id':'~gra','@context':{'dob':{'@id':'^dob','@type':'xsd:date'},'f':{'@id':'^','@type':'xsd:int'}},'dob':'1995-06-20','f:age':['23']} | {'@context':{'datatypes':{'^dob':'xsd:date','^age':'xsd:int'}},'^dob':'1995-06-20','^age':['23']}"
            })
    void theSerialisationExamplesAreRead(String body, String members) {
        UnaryOperator<String> expand = text -> text.replace("~", "http://data.example.org/people/")
                .replace("^", FOAF)
                .replace("$", "http://millrace.internal/" + store.name() + "/");

        store.wod().post("/datasets/d/entities", expand.apply(body)).is(200);

        assertThat(store.query("subject=" + GRA).entities())
                .containsExactly(((ObjectNode) tree(expand.apply(members))).put("@id", GRA));
    }

    @Test
    void aTypedMemberMustBeAString() {
        store.putWod("d", "{'@id':'a','@context':{'datatypes':{'n':'xsd:int'}},'n':1}")
                .refused(400, "member 'n'", "string");
    }

    @Test
    void theServiceHasAnEntity() {
        assertThat(hub.get("/info").is(200).json().get("entity").get("@id").asString())
                .startsWith("http://");
    }

    @Test
    void storesAreCreatedFoundUpdatedAndDeleted() {
        String name = store.name() + "-other";
        JsonNode created = tree("{'name':'" + name + "','entity':{'@id':'" + publishing + "'}}");

        TestResponse answer = hub.post("/stores", created.toString()).is(201);

        assertThat(answer.json()).isEqualTo(created);
        assertThat(hub.get(answer.header("Location")).json()).isEqualTo(created);
        assertThat(hub.get("/stores").json()).contains(created);
        assertThat(hub.get("/stores?id=" + publishing).json()).containsExactly(created);
        hub.post("/stores", "{'name':'" + name + "','entity':{'@id':'urn:other'}}")
                .refused(400, "already exists");
        hub.post("/stores", "{'entity':{'@id':'" + publishing + "'}}").refused(400, "already has the id");
        hub.post("/stores", "{'entity':{}}").refused(400, "'@id'");
        hub.post("/stores", "{}").refused(400, "'entity'");
        assertThat(hub.send(
                                "PUT",
                                "/stores/" + name,
                                tree("{'@context':{'namespaces':{'test':'" + EX + "'}},'@id':'" + publishing
                                                + "/new','test:name':'important'}")
                                        .toString())
                        .is(200)
                        .json()
                        .get("entity"))
                .isEqualTo(tree("{'@id':'" + publishing + "/new','" + EX + "name':'important'}"));
        hub.delete("/stores/" + name).is(200);
        hub.get("/stores/" + name).refused(404);
        hub.delete("/stores/default").refused(400);
    }

    @Test
    void aNameIsGeneratedAndTheTypeScriptClientsSpellingIsRead() {
        TestResponse generated =
                hub.post("/stores", "{'entity':{'@id':'" + publishing + "'}}").is(201);

        assertThat(generated.header("Location"))
                .isEqualTo("/stores/" + generated.json().get("name").asString());
        hub.post("/stores", "{'name':'" + store.name() + "-ts','storeEntity':null}")
                .is(201);
        assertThat(store.wod()
                        .post("/datasets", "{'datasetEntity':{'@id':'urn:people'}}")
                        .is(201)
                        .json()
                        .get("entity"))
                .isEqualTo(tree("{'@id':'urn:people'}"));
    }

    @Test
    void datasetsAreCreatedFoundUpdatedAndDeleted() {
        TestResponse answer = store.wod()
                .post("/datasets", "{'name':'dataset1','entity':{'@id':'" + publishing + "/people'}}")
                .is(201);
        store.putWod("dataset1", "{'@id':'a','wod:title':'Anna'}").is(200);

        assertThat(hub.get(answer.header("Location")).json()).isEqualTo(answer.json());
        assertThat(store.wod().get("/datasets").json().findValuesAsString("name"))
                .containsExactly("d", "dataset1");
        assertThat(store.wod().get("/datasets?id=" + publishing + "/people").json())
                .containsExactly(answer.json());
        assertThat(hub.get("/query?text=anna&dataset=" + publishing + "/people").ids())
                .containsExactly(EX + "a");
        store.wod()
                .post("/datasets", "{'name':'dataset2','entity':{'@id':'" + publishing + "/people'}}")
                .refused(400, "already has the id");
        assertThat(store.wod()
                        .send("PUT", "/datasets/dataset1", "{\"@id\":\"urn:new\",\"urn:name\":\"important\"}")
                        .is(200)
                        .json()
                        .get("entity")
                        .get("urn:name")
                        .asString())
                .isEqualTo("important");
        store.wod().delete("/datasets/dataset1").is(200);
        store.wod().get("/datasets/dataset1").refused(404);
    }

    @Test
    void entitiesAreStoredListedFollowedAndDeleted() {
        store.wod()
                .post(
                        "/datasets/d/entities",
                        "[{'@id':'@context','namespaces':{'products':'http://examples.org/products/'}},"
                                + "{'@id':'products:1','products:name':'product 1'},{'@id':'products:2','@deleted':true,'products:name':'product 2'}]")
                .is(200);

        TestResponse entities = store.wod().get("/datasets/d/entities");
        TestResponse changes = store.wod().get("/datasets/d/changes");

        assertThat(TestStore.bare(entities.json()))
                .isEqualTo(
                        tree(
                                "[{'@id':'@context','namespaces':{'ns3':'http://examples.org/products/'}},{'@id':'ns3:1','ns3:name':'product 1'}]"));
        assertThat(entities.header("x-wod-next-data")).isNull();
        assertThat(store.wod()
                        .get("/datasets/d/entities?id=http://examples.org/products/2")
                        .ids())
                .isEmpty();
        assertThat(changes.json()).hasSize(3);
        assertThat(changes.entities().get(1).get("@deleted").asBoolean()).isTrue();
        assertThat(changes.header("x-wod-full-sync")).isEqualTo("true");
        Wait.untilAsserted(
                () -> assertThat(store.wod().get("/datasets/d/changes").header("x-wod-change-count"))
                        .isEqualTo("2"));

        store.wod().delete("/datasets/d/entities?id=ns3:1").refused(400, "every entity");
        store.wod().delete("/datasets/d/entities").is(200);

        TestResponse rest = store.wod().get("/datasets/d/changes?nextdata=" + changes.header("x-wod-next-data"));
        assertThat(rest.entities())
                .extracting(TestStore::bare)
                .containsExactly(tree("{'@id':'ns3:1','@deleted':true}"));
        assertThat(rest.header("x-wod-full-sync")).isEqualTo("false");
    }

    @Test
    void aFullLastPageStillHasATokenInItsBody() {
        store.put("d", "{'id':'a'}");

        TestResponse page = store.wod().get("/datasets/d/entities?take=1");

        assertThat(page.header("x-wod-next-data")).isNull();
        assertThat(store.wod()
                        .get("/datasets/d/entities?take=1&token=" + page.token())
                        .ids())
                .isEmpty();
    }

    @Test
    void theGlobalQuerySpansStores() {
        String id = "urn:spanning:" + store.name();
        store.putWod("d", "{'@id':'" + id + "','n':1}").is(200);
        TestHub.shared()
                .store("d")
                .putWod("d", "{'@id':'" + id + "','n':2}", "{'@id':'fan','likes':'<" + id + ">'}")
                .is(200);

        assertThat(hub.get("/query?subject=" + id).entities().get(0).get(EX + "n"))
                .isEqualTo(tree("[1,2]"));
        assertThat(hub.get("/query?connected=" + id).json())
                .isEqualTo(hub.get("/query?subject=" + id).json());
        assertThat(hub.get("/query?connected-to=" + id + "&by=" + EX + "likes").ids())
                .containsExactly(EX + "fan");
        hub.get("/query").refused(400, "'subject'");
    }

    @Test
    void aNodeIsRegisteredAndResolved() {
        JsonNode node = tree(
                "{'@id':'https://data.webofdata.io/nodes/publicdata','wod:endpoint':'https://api.webofdata.io/publicdata'}");

        assertThat(hub.get(hub.post("/nodes", node.toString()).is(201).header("Location"))
                        .json())
                .isEqualTo(node);
        hub.post("/nodes", "{'@id':'urn:node'}").refused(400, "wod:endpoint");
        hub.get("/nodes?id=urn:node").refused(404);
    }
}
