package dev.millrace.acceptance.annotations;

import static org.assertj.core.api.Assertions.assertThat;

import dev.millrace.acceptance.harness.TestHttpClient;
import dev.millrace.acceptance.harness.TestHub;
import dev.millrace.acceptance.harness.TestStore;
import java.util.List;
import java.util.Random;
import java.util.stream.Collectors;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;

/** Reading an annotation or a container in any model and format, and writing that back, changes nothing. */
@Tag("annotations")
class AnnotationWriteBackTest {
    private static final long SEED = Long.getLong("seed", 1);
    private static final int ANNOTATIONS = Integer.getInteger("resources", 12);
    private static final List<String> MEMBERS = List.of(
            "'mine':{'a':[1.50,null]}",
            "'urn:x:n':[10.5,1.0,1e3,12345678901234567890,true]",
            "'created':'2020-01-01T00:00:00Z'",
            "'creator':{'id':'~ann','name':'Ann','homepage':'~home'}",
            "'foaf:homepage':'~text'",
            "'dcterms:modified':'yesterday'",
            "'motivation':['commenting','urn:x:m']",
            "'label':{'@value':'x','@language':'en-gb'}",
            "'via':'~old'",
            "'canonical':'urn:x:c'",
            "'generator':'Some tool'",
            "'rights':['geo:59.9,10.7','doi:10.1000/182']",
            "'urn:x:b':[{'id':'_:a','urn:x:p':{'id':'_:a'}},{},{}]",
            "'body':{'type':'Choice','items':['~b',{'value':'<p>\\n</p>'},'~a']}",
            "'urn:x:j':{'@value':{'b':1,'a':2},'@type':'@json'}");

    private final Random random = new Random(SEED);

    @Test
    void annotationsWrittenThroughEveryProtocol() {
        TestAnnotationContainer shelf = TestAnnotationContainer.create();
        for (int i = 0; i < ANNOTATIONS; i++) {
            String name = "a" + i;
            String members = members(MEMBERS);
            switch (i % 3) {
                case 0 -> shelf.add(name, members + "'target':'~t'");
                case 1 ->
                    shelf.http()
                            .with("Slug", name)
                            .post("/oa/" + shelf.name() + "/", shelf.json("{" + members + "'hasTarget':'~t'}"))
                            .is(201);
                default ->
                    TestStore.on(shelf.http(), "annotations")
                            .put(
                                    "annotations",
                                    "{'id':'" + id(shelf, name)
                                            + "','props':{'http://millrace.internal/annotations/terms/document':"
                                            + shelf.json("{" + members + "'target':'~t'}") + "}}");
            }
            check(shelf, name);
        }
    }

    @Test
    void containers() {
        for (int i = 0; i < ANNOTATIONS / 3; i++) {
            TestAnnotationContainer shelf = TestAnnotationContainer.create(
                    TestHub.shared().http(), "{" + members(MEMBERS).replace("~", "urn:x:") + "'strict':true}");
            shelf.add("a", "'target':'urn:x:t','creator':{'id':'urn:x:ann','nickname':'A'}");
            check(shelf, "");
            shelf.http()
                    .with("Content-Type", "text/turtle")
                    .send("PUT", shelf.path(), "<> <urn:x:p> 1 .")
                    .is(200);
            assertThat(shelf.get("").json().path("strict").asBoolean(false)).isTrue();
        }
    }

    private static void check(TestAnnotationContainer shelf, String name) {
        String history = "/stores/annotations/datasets/annotations/entities/history?id="
                + TestHttpClient.encode(id(shelf, name));
        for (String model : List.of("/w3c/", "/oa/")) {
            for (String type : List.of("application/ld+json", "application/json", "text/turtle")) {
                String path = model + shelf.name() + "/" + name;
                String read =
                        shelf.http().with("Accept", type).get(path).is(200).text();
                shelf.http().with("Content-Type", type).send("PUT", path, read).is(200);
                assertThat(shelf.http().get(history).entities())
                        .as("seed %d, %s: %s", SEED, path, read)
                        .hasSize(1);
            }
        }
    }

    private static String id(TestAnnotationContainer shelf, String name) {
        return "http://millrace.internal/annotations" + shelf.path() + name;
    }

    private String members(List<String> choices) {
        return choices.stream()
                .filter(unused -> random.nextInt(3) == 0)
                .map(member -> member + ",")
                .collect(Collectors.joining());
    }
}
