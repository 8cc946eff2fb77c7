package dev.millrace.acceptance.annotations;

import static org.assertj.core.api.Assertions.assertThat;

import dev.millrace.acceptance.harness.RealData;
import dev.millrace.acceptance.harness.TestHttpClient;
import dev.millrace.acceptance.harness.TestHub;
import dev.millrace.acceptance.harness.TestResponse;
import java.io.StringReader;
import java.util.List;
import java.util.Map;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.apache.jena.graph.Graph;
import org.apache.jena.riot.Lang;
import org.apache.jena.riot.RDFParser;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import tools.jackson.databind.JsonNode;
import tools.jackson.databind.node.ObjectNode;

/** The W3C's sample annotations, and what real clients send. */
@Tag("annotations")
class AnnotationSamplesTest {
    private final TestHttpClient http = TestHub.shared().http();
    private final TestAnnotationContainer strict = TestAnnotationContainer.create(http, "{'strict':true}");

    static Stream<String> correct() {
        return IntStream.rangeClosed(1, 41).mapToObj(i -> i == 41 ? "anno41-example44" : "anno" + i);
    }

    @Test
    void correctSamplesComeBackAsSentAndSurviveOpenAnnotation() {
        correct().forEach(name -> {
            String sample = RealData.text("w3c-annotations/correct/" + name + ".json");
            http.with("Slug", name).send("POST", strict.path(), sample).is(201);
            JsonNode stored = strict.get(name).json();
            assertThat(bare(stored)).as(name).isEqualTo(bare(TestResponse.JSON.readTree(sample)));
            assertThat(stored.path("via").toString()).contains(TestResponse.id(TestResponse.JSON.readTree(sample)));

            ObjectNode oa = (ObjectNode)
                    http.get("/oa/" + strict.name() + "/" + name).is(200).json();
            assertThat(oa.propertyNames()).contains("hasTarget", "@id", "@type").doesNotContain("target", "creator");
            http.with("Slug", name + "-oa")
                    .send(
                            "POST",
                            "/oa/" + strict.name() + "/",
                            oa.without("@id").toString())
                    .is(201);
            JsonNode back = ((ObjectNode) strict.get(name + "-oa").json()).without("id");
            assertThat(back).as(name).isEqualTo(((ObjectNode) stored).without("id"));
        });
    }

    @Test
    void turtleIsTheGraphThatAJsonLdProcessorFindsAndIsReadBack() {
        ObjectNode context = (ObjectNode) TestResponse.JSON
                .readTree(RealData.text("w3c-annotations/anno.jsonld"))
                .path("@context");
        context.put("id", "@id").put("type", "@type");
        List.of("Composite", "List", "Independents").forEach(term -> context.put(term, "oa:" + term));
        TestHttpClient turtle = http.with("Accept", "text/turtle");
        correct().forEach(name -> {
            http.with("Slug", name)
                    .send("POST", strict.path(), RealData.text("w3c-annotations/correct/" + name + ".json"))
                    .is(201);
            String inlined = ((ObjectNode) strict.get(name).json())
                    .set("@context", context)
                    .toString();
            Graph expected = RDFParser.create()
                    .source(new StringReader(inlined))
                    .lang(Lang.JSONLD)
                    .toGraph();
            String written = turtle.get(strict.path() + name).is(200).text();
            assertThat(graph(written).isIsomorphicWith(expected)).as(written).isTrue();

            TestResponse replaced = turtle.with("Content-Type", "text/turtle")
                    .send("PUT", strict.path() + name, written)
                    .is(200);
            assertThat(graph(replaced.text()).isIsomorphicWith(expected))
                    .as(replaced.text())
                    .isTrue();
        });
        for (String face : List.of("/w3c/", "/oa/")) {
            assertThat(graph(turtle.get(face + strict.name() + "/").text()).stream()
                            .filter(triple -> triple.getObject().hasURI("http://www.w3.org/ns/oa#Annotation")))
                    .hasSize(41);
        }
    }

    @Test
    void incorrectSamplesAreRefusedForTheFaultThatTheyName() {
        List<String> faults =
                """
                line 1|'@context' must|'@context' must|'@context' must|'@context' must|'id' must be an IRI|'id' must have only one
                'type' must include|'type' must include|'target' is missing|'target' must be an IRI|'body' must be an IRI
                'body.id' must be an IRI|'body.format' must be a string|'body.language' must be a string
                'body.textDirection' must be ltr|'body.value' is missing|'body.value' must have only one|'bodyValue' cannot stand
                'bodyValue' must have only one|'bodyValue' must be a string|'body.type' must be exactly one
                'body.processingLanguage' must have only one|'body.textDirection' must have only one|'body.type' must be exactly one
                'creator' must be an IRI|'generator' must be an IRI|'created' must be a time|'modified' must be a time
                'generated' must be a time|'modified' must have only one|'created' must have only one|'generated' must have only one
                'rights' must be an IRI|'via' must be an IRI|'canonical' must be an IRI|'target.source' is missing
                'target.selector.value' is missing|'target.selector.value' must have only one
                """.lines().flatMap(line -> Stream.of(line.split("\\|"))).toList();
        assertThat(faults).hasSize(39);
        for (int i = 1; i <= faults.size(); i++) {
            String repaired = RealData.text("w3c-annotations/incorrect/anno" + i + ".json")
                    .replaceAll(",\\s*}", "}")
                    .replace("langauage", "language");
            if (i != 7) {
                repaired = repaired.replaceFirst("\"id\": *\\[\\s*(\"[^\"]*\")[^]]*]", "\"id\":$1");
            }
            http.send("POST", strict.path(), repaired).refused(400, faults.get(i - 1));
        }
        assertThat(strict.get("").json().path("total").asInt()).isZero();
    }

    @Test
    void openAnnotationIsConvertedByElucidatesRules() {
        strict.add("one", """
                'motivation':'commenting','creator':{'name':'A','email':'mailto:a@x.example'},'created':'2020-01-01T00:00:00Z',
                'modified':'2021-01-01T00:00:00Z','body':{'type':'Choice','items':['~b','~a']},'target':{'source':'~s'},'mine':[true,9007199254740993]""");
        ObjectNode oa = (ObjectNode) http.get("/oa/" + strict.name() + "/one").json();

        assertThat(TestResponse.id(oa)).isEqualTo(http.base() + "/oa/" + strict.name() + "/one");
        JsonNode rest = oa.without(List.of("@context", "@id"));
        assertThat(rest).isEqualTo(strict.tree("""
                {'@type':'oa:Annotation','motivatedBy':'oa:commenting','annotatedBy':{'name':'A','mbox':'mailto:a@x.example'},
                 'annotatedAt':'2020-01-01T00:00:00Z','dcterms:modified':{'@type':'xsd:dateTimeStamp','@value':'2021-01-01T00:00:00Z'},
                 'hasBody':{'@type':'oa:Choice','item':['~b','~a']},'hasTarget':{'hasSource':'~s'},'mine':[true,9007199254740993]}"""));
    }

    @Test
    void whatClientsSendIsStoredAndFoundByRegion() {
        TestAnnotationContainer shelf =
                TestAnnotationContainer.create(http, "{'label':'x','readOnlyForAnonymousUsers':true}");
        String mirador = """
                {'id':'6f1c0c52-7a','type':'Annotation','motivation':'commenting','body':[],'target':{
                 'source':{'id':'~canvas','type':'Canvas','partOf':{'id':'~manifest','type':'Manifest'}},
                 'selector':[{'type':'FragmentSelector','value':'xywh=-20,-10,50,40'},{'type':'SvgSelector','value':'<svg/>'}]}}""";
        Map<String, String> sent = Map.of(
                "mirador", shelf.json(mirador),
                "wrapped",
                        TestResponse.JSON.writeValueAsString(Map.of(
                                "annotation", Map.of("canvas", shelf.iri("canvas"), "data", shelf.json(mirador)))),
                "iiif2", shelf.json("""
                        {'@context':'http://iiif.io/api/presentation/2/context.json','@type':'oa:Annotation','motivation':['oa:commenting'],
                         'resource':[{'@type':'dctypes:Text','format':'text/html','chars':'<p>Margin</p>'}],'on':[{'@type':'oa:SpecificResource','full':'~canvas',
                         'selector':{'@type':'oa:Choice','default':{'@type':'oa:FragmentSelector','value':'xywh=100,100,10,10'},'item':{'@type':'oa:SvgSelector','value':'<svg/>'}}}]}"""),
                "annotorious", shelf.json("""
                        {'@context':'http://www.w3.org/ns/anno.jsonld','id':'#a88b22d0','type':'Annotation','app':{'layer':2.50},
                         'body':[{'type':'TextualBody','value':'x','created':'2024-05-01T10:00:00.123Z'}],
                         'target':{'source':'~canvas','selector':{'type':'FragmentSelector','value':'xywh=pixel:200.33333333333334,200.5,10.25,9.75'}}}"""),
                "recogito",
                        shelf.json(
                                "{'type':'Annotation','target':{'selector':[{'type':'TextQuoteSelector','exact':'x'}]}}"),
                "annorepo", shelf.json("{'type':'Annotation','target':'~canvas#xywh=300,300,5,5'}"));
        TestHttpClient client = http.with("Content-Type", "application/json");
        sent.forEach((name, body) -> client.with("Slug", name)
                .send("POST", "/w3c/" + shelf.name(), body)
                .is(201));

        String onCanvas = "/target?fields=id,source&strict=true&value=~canvas&xywh=";
        assertThat(shelf.search(onCanvas + "-5,-5,1,1")).containsExactlyInAnyOrder("mirador", "wrapped");
        assertThat(shelf.search(onCanvas + "105,105,1,1")).containsExactly("iiif2");
        assertThat(shelf.search(onCanvas + "pixel:210.5,210,1,1")).containsExactly("annotorious");
        assertThat(shelf.search(onCanvas + "299,299,2,2")).containsExactly("annorepo");
        assertThat(shelf.search("?q=margin&motivation=commenting&container=" + shelf.name()))
                .containsExactly("iiif2");
        assertThat(shelf.names(shelf.get("?uri=" + TestHttpClient.encode(shelf.iri("canvas")))))
                .hasSize(5);
        assertThat(bare(shelf.get("annotorious").json()))
                .isEqualTo(bare(TestResponse.JSON.readTree(sent.get("annotorious"))));
        assertThat(shelf.get("").json().path("readOnlyForAnonymousUsers").asBoolean())
                .isTrue();
    }

    private static JsonNode bare(JsonNode annotation) {
        return ((ObjectNode) annotation.deepCopy()).without(List.of("id", "via"));
    }

    private static Graph graph(String turtle) {
        return RDFParser.fromString(turtle, Lang.TURTLE).toGraph();
    }
}
