package dev.millrace.acceptance.core;

import static dev.millrace.acceptance.harness.TestStore.EX;
import static org.assertj.core.api.Assertions.assertThat;

import dev.millrace.acceptance.harness.TestHttpClient;
import dev.millrace.acceptance.harness.TestHub;
import dev.millrace.acceptance.harness.TestResponse;
import dev.millrace.acceptance.harness.TestStore;
import dev.millrace.schemas.entity.Vocabulary;
import java.util.List;
import java.util.Random;
import java.util.function.Supplier;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import tools.jackson.databind.JsonNode;

/** What the hub answers in any JSON form can be posted back, and changes nothing. */
@Tag("core")
class WriteBackTest {
    private static final List<String> URIS = List.of(
            EX + "a",
            EX + "terms#b",
            "geo:50,14",
            "doi:10.1000/182",
            "acme:7",
            "urn:isbn:1",
            "mailto:a@example.org",
            "bare");
    private static final List<String> LITERALS = List.of(
            "'plain'",
            "'<b>'",
            "'<no:prefix>'",
            "'xsd:int:5'",
            "10.5",
            "1.10",
            "1e3",
            "-0",
            "123456789012345678901234",
            "true",
            "null",
            "{'language':'cs','value':'Praha'}",
            "{'language':'ar','direction':'rtl','value':'<x>'}",
            "{'datatype':'xsd:date','value':'2020-01-02'}",
            "{'datatype':'xsd:decimal','value':'10.5'}",
            "{'datatype':'acme:km','value':'5'}",
            "{'json':{'type':'Point','coordinates':[14.4,50.1],'x:y':{'@id':1}}}",
            "{'json':[{'a':1}]}",
            "{'json':'text'}",
            "{'json':{'@text':'a'}}",
            "{'json':null}",
            "{'json':{'id':'urn:like-a-child'}}",
            "{'ref':'_:b1'}");

    private final TestStore store = TestHub.shared().store("d", "other");
    private Random random;

    private String pick(List<String> options) {
        return options.get(random.nextInt(options.size()));
    }

    private String some(int most, Supplier<String> item) {
        return Stream.generate(item).limit(random.nextInt(most + 1)).collect(Collectors.joining(","));
    }

    private String members(int depth) {
        return "'props':{" + some(4, () -> "'" + pick(URIS) + "':" + value(depth)) + "},'refs':{"
                + some(2, () -> "'" + pick(URIS) + "':[" + some(2, this::reference) + "]") + "}";
    }

    private String reference() {
        return "{'ref':'" + pick(URIS) + "'}";
    }

    private String value(int depth) {
        return switch (random.nextInt(depth > 0 ? 8 : 5)) {
            case 4 -> reference();
            case 5, 6 -> "[" + some(3, () -> value(depth - 1)) + "]";
            case 7 -> "{'entity':{'id':'" + (random.nextBoolean() ? "" : pick(URIS)) + "'," + members(depth - 1) + "}}";
            default -> pick(LITERALS);
        };
    }

    @ParameterizedTest
    @CsvSource({
        "uda, entities, application/json",
        "uda, changes?origins=true, application/json",
        "uda, changes?expand=true, application/json",
        "uda, changes, application/x-ndjson",
        "uda, entities?exact=true, application/json",
        "uda, entities, application/ld+json",
        "uda, changes?expand=true&etags=true, application/ld+json",
        "wod, entities, application/json",
        "wod, changes?expand=true&take=-1, application/json",
        "wod, changes, application/x-ndjson"
    })
    void anAnswerThatIsPostedBackChangesNothing(String protocol, String route, String type) {
        long seed = (protocol + route + type).hashCode();
        random = new Random(seed);
        String entities = IntStream.range(0, 300)
                .mapToObj(i ->
                        "{'id':'" + pick(URIS) + i + "','exact':{'deleted':" + (i % 20 == 0) + "," + members(2) + "}}")
                .collect(Collectors.joining(","));
        store.uda()
                .post("/datasets/d/entities", "[{'id':'@context','namespaces':{'acme':'acme:'}}," + entities + "]")
                .is(200);
        String token = store.changes("d", "").token();
        TestHttpClient client =
                (protocol.equals("wod") ? store.wod() : store.uda()).with("Accept", type, "Content-Type", type);

        JsonNode counts = client.send(
                        "POST",
                        "/datasets/d/entities",
                        client.get("/datasets/d/" + route).is(200).text())
                .is(200)
                .json();

        assertThat(store.changes("d", "&since=" + token).entities().stream()
                        .limit(1)
                        .map(entity -> store.uda()
                                .get("/datasets/d/entities/history?exact=true&id="
                                        + TestHttpClient.encode("<" + TestResponse.id(entity) + ">"))
                                .text()))
                .as("seed %d", seed)
                .isEmpty();
        assertThat(counts.path("unchanged").asInt()).isGreaterThanOrEqualTo(285);
    }

    private JsonNode exact(String dataset) {
        return TestStore.bare(store.uda()
                .get("/datasets/" + dataset + "/entities?exact=true")
                .entities()
                .get(0));
    }

    @Test
    void anEditKeepsTheStoredFormOfWhatItLeavesAlone() {
        store.put(
                "d",
                "{'id':'a','exact':{'props':{'n':1,'name':[{'language':'cs','value':'Praha'},{'language':'en','value':'Prague'}]}}}");
        store.put("d", "{'id':'a','props':{'n':2,'name':['Prag','Praha']}}");
        assertThat(exact("d").at("/exact/props"))
                .isEqualTo(TestResponse.tree("{'n':2,'name':['Prag',{'language':'cs','value':'Praha'}]}"));
        store.uda()
                .post("/datasets/d/entities?exact=true", TestStore.body("{'id':'a','props':{'name':'Praha'}}"))
                .is(200);
        assertThat(exact("d").path("props")).isEqualTo(TestResponse.tree("{'name':'Praha'}"));
    }

    @Test
    void geoJsonStaysALiteralThroughWebOfDataInAnyDataset() {
        store.put(
                "d",
                "{'id':'geo:50,14','props':{'shape':{'type':'Point','coordinates':[14,50]}},'refs':{'paper':'doi:10.1000/182'}}");
        store.wod()
                .send(
                        "POST",
                        "/datasets/other/entities",
                        store.query("subject=geo:50,14").text())
                .is(200);
        assertThat(exact("other")).isEqualTo(exact("d"));
        store.uda()
                .post("/datasets/d/entities", "{'id':'urn:a','props':{'geo:lat':50}}")
                .refused(400, "'geo'");
    }

    @Test
    void aNumberIsTheSameLiteralInTurtleAndInJsonLd() {
        store.put("d", "{'id':'a','props':{'n':[10.5,1e3,7]}}");
        assertThat(store.wod()
                        .with("Accept", "text/turtle")
                        .get("/query?subject=" + EX + "a")
                        .text())
                .contains("\"10.5\"^^<" + Vocabulary.XSD + "decimal>");
        JsonNode node = store.uda()
                .with("Accept", "application/ld+json")
                .get("/datasets/d/entities?id=" + EX + "a")
                .json();
        assertThat(node.path(EX + "n"))
                .isEqualTo(TestResponse.tree(
                        "[{'@value':'10.5','@type':'%1$sdecimal'},{'@value':'1e3','@type':'%1$sdouble'},7]"
                                .formatted(Vocabulary.XSD)));
        assertThat(node.path("core:recorded").isNumber()).isTrue();
        store.put("d", "{'id':'a','props':{'n':1.5,'" + Vocabulary.UDA + "deleted':true},'refs':{'to':'b'}}");
        TestHttpClient jsonLd =
                store.wod().with("Accept", "application/ld+json", "Content-Type", "application/ld+json");
        String read = store.uda()
                .with("Accept", "application/ld+json")
                .get("/datasets/d/entities?id=" + EX + "a")
                .text();
        assertThat(jsonLd.send("POST", "/datasets/d/entities", read)
                        .is(200)
                        .json()
                        .path("unchanged")
                        .asInt())
                .isEqualTo(1);
        store.put("d", "{'id':'a','props':{'n':1.5},'refs':{'to':'b'}}");
        read = jsonLd.get("/query?subject=" + EX + "a").text();
        assertThat(jsonLd.send("POST", "/datasets/d/entities", read)
                        .is(200)
                        .json()
                        .path("unchanged")
                        .asInt())
                .isEqualTo(1);
        store.wod().send("POST", "/datasets/d/entities", read).refused(400, "JSON-LD");
    }
}
