package dev.millrace.acceptance.annotations;

import static org.assertj.core.api.Assertions.assertThat;

import dev.millrace.acceptance.harness.TestHttpClient;
import dev.millrace.acceptance.harness.TestResponse;
import java.util.List;
import java.util.Random;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.atomic.AtomicLong;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import tools.jackson.databind.JsonNode;

/**
 * The W3C's 46 checks of a server, by their numbers, and the examples of Elucidate's usage page. Check 35 sends a stale
 * tag, which the protocol says to refuse, and check 38 only asks for an https URL.
 */
@Tag("annotations")
class AnnotationProtocolTest {
    private static final String LIKE =
            "'body':{'type':'TextualBody','value':'I like this page!'},'target':'~index.html'";
    private static final String PREFER = "return=representation;include=\"%s\"";
    private static final String MINIMAL = "http://www.w3.org/ns/ldp#PreferMinimalContainer";
    private static final String IRIS = "http://www.w3.org/ns/oa#PreferContainedIRIs";
    private static final String DESCRIPTIONS = "http://www.w3.org/ns/oa#PreferContainedDescriptions";

    private final TestAnnotationContainer shelf = TestAnnotationContainer.create();
    private final TestHttpClient http = shelf.http();

    @Test
    void aNewContainerMeetsChecks1To17() {
        TestResponse created = http.with(
                        "Content-Type", "application/ld+json; profile=\"" + TestAnnotationContainer.CONTEXT + "\"")
                .post("/w3c/", """
                {'@context':['http://www.w3.org/ns/anno.jsonld','http://www.w3.org/ns/ldp.jsonld'],
                 'type':['BasicContainer','AnnotationCollection'],'label':'Notes'}""")
                .is(201);
        String url = created.header("Location");
        String path = url.substring(http.base().length());
        assertThat(url).endsWith("/");
        for (TestResponse answer : List.of(created, http.get(path).is(200))) {
            assertThat(answer.header("Allow")).contains("GET", "HEAD", "OPTIONS", "POST");
            assertThat(answer.header("Accept-Post")).contains("application/ld+json", "text/turtle");
            assertThat(answer.header("Content-Type")).startsWith("application/ld+json");
            assertThat(answer.header("Link"))
                    .isEqualTo(
                            "<http://www.w3.org/ns/ldp#BasicContainer>; rel=\"type\", "
                                    + "<http://www.w3.org/TR/annotation-protocol/>; rel=\"http://www.w3.org/ns/ldp#constrainedBy\"");
            assertThat(answer.header("ETag")).isNotNull().isEqualTo(created.header("ETag"));
            assertThat(answer.header("Vary")).contains("Accept", "Prefer");
            assertThat(answer.header("Content-Location")).isEqualTo(url);
            assertThat(answer.json()).isEqualTo(TestResponse.tree("""
                    {'@context':['http://www.w3.org/ns/anno.jsonld','http://www.w3.org/ns/ldp.jsonld'],'id':'URL',
                     'type':['BasicContainer','AnnotationCollection'],'label':'Notes','last':'URL?page=0&desc=1','total':0,
                     'first':{'id':'URL?page=0&desc=1','type':'AnnotationPage','partOf':'URL','startIndex':0,'items':[],'as:items':{'@list':[]}}}
                    """.replace("URL", url)));
        }
        assertThat(http.send("HEAD", path, "").is(200).text()).isEmpty();
        assertThat(http.send("OPTIONS", path, "").is(200).header("Allow")).contains("POST");
    }

    @Test
    void pagesMeetChecks18To20AndEndFullAtAnExactMultiple() {
        List<String> names =
                IntStream.range(0, 200).mapToObj(i -> "n" + (i * 7 % 200)).toList();
        names.forEach(name -> shelf.add(name, "'target':'~a?x=1&y=2#p'"));
        shelf.put(names.get(0), "'target':'~a?x=1&y=2'").is(200);

        JsonNode collection = shelf.get("").json();
        JsonNode last = shelf.follow(collection.path("last")).json();
        assertThat(shelf.names(shelf.get(""))).isEqualTo(names);
        assertThat(last.path("items")).hasSize(100);
        assertThat(last.path("startIndex").asInt()).isEqualTo(100);
        assertThat(last.path("partOf").asString()).isEqualTo(shelf.url());
        assertThat(last.has("next")).isFalse();
        assertThat(shelf.follow(last.path("prev")).json().path("next")).isEqualTo(collection.path("last"));
        assertThat(shelf.get("?page=9").is(200).json().path("items")).isEmpty();
        assertThat(shelf.search("/target?fields=id,source&strict=true&value=~" + TestHttpClient.encode("a?x=1&y=2")))
                .isEqualTo(names);
    }

    @Test
    void anyPageOfALongContainerIsExact() {
        Random random = new Random(9);
        AtomicLong position = new AtomicLong(1_500_000_000_000_000L);
        List<String> names =
                IntStream.range(0, 1_250).mapToObj(i -> "n" + (10_000 + i)).toList();
        String entities = names.stream()
                .map(name -> shelf.json("{'id':'http://millrace.internal/annotations" + shelf.path() + name
                        + "','props':{'t:document':{'target':'~t'},'t:position':"
                        + position.addAndGet(random.nextLong(1L << random.nextInt(42))) + "}}"))
                .collect(Collectors.joining(","));
        http.post(
                        "/uda/annotations/datasets/annotations/entities",
                        "[{'id':'@context','namespaces':{'t':'http://millrace.internal/annotations/terms/'}},"
                                + entities + "]")
                .is(200);
        http.delete(shelf.path() + names.get(3)).is(204);

        assertThat(shelf.names(shelf.get("")))
                .isEqualTo(names.stream()
                        .filter(name -> !name.equals(names.get(3)))
                        .toList());
        assertThat(shelf.get("?page=13").json().path("items")).isEmpty();
        assertThat(shelf.get("?page=2000000000").is(200).json().path("items")).isEmpty();
    }

    @Test
    void anAnnotationMeetsChecks21To33() {
        TestResponse created = shelf.add("\"one\"", LIKE);
        assertThat(created.header("Location")).isEqualTo(shelf.url() + "one");
        for (TestResponse answer : List.of(created, shelf.get("one").is(200))) {
            assertThat(answer.header("Allow")).isEqualTo("PUT,GET,OPTIONS,HEAD,DELETE");
            assertThat(answer.header("Content-Type")).startsWith("application/ld+json");
            assertThat(answer.header("Link")).isEqualTo("<http://www.w3.org/ns/ldp#Resource>; rel=\"type\"");
            assertThat(answer.header("ETag")).matches("W/\"[0-9a-f]{32}\"").isEqualTo(created.header("ETag"));
            assertThat(answer.header("Vary")).contains("Accept");
            assertThat(answer.text())
                    .isEqualTo(shelf.json("{'@context':'" + TestAnnotationContainer.CONTEXT + "','id':'" + shelf.url()
                            + "one','type':'Annotation'," + LIKE + "}"));
        }
        http.send("HEAD", shelf.path() + "one", "").is(200);
        http.send("OPTIONS", shelf.path() + "one", "").is(200);
        http.with("If-None-Match", created.header("ETag"))
                .get(shelf.path() + "one")
                .is(304);
        assertThat(TestResponse.id(
                        http.get("/annotation" + shelf.path() + "one").json()))
                .isEqualTo(http.base() + "/annotation" + shelf.path() + "one");
    }

    @Test
    void writesMeetChecks34To37ButAStaleTagIsRefused() {
        String first = shelf.add("one", "'id':'~old','via':'~older','canonical':'urn:x:1'," + LIKE)
                .header("ETag");
        TestResponse updated = shelf.put("one", "'target':'~new'", "If-Match", first.substring(3, 35))
                .is(200);

        assertThat(updated.json().path("target")).isEqualTo(shelf.tree("'~new'"));
        assertThat(updated.json().path("via")).isEqualTo(shelf.tree("['~older','~old']"));
        assertThat(updated.json().path("canonical").asString()).isEqualTo("urn:x:1");
        shelf.put("one", "'target':'~new','canonical':'urn:x:2'").refused(409, "canonical");
        shelf.put("one", "'target':'~new','via':'~else'").refused(409, "via");
        http.with("If-Match", first).delete(shelf.path() + "one").refused(412, "If-Match");
        http.with("If-Match", updated.header("ETag").substring(2))
                .delete(shelf.path() + "one")
                .is(204);
        shelf.get("one").refused(410);
        shelf.put("one", LIKE).refused(410);
        shelf.put("never", LIKE).refused(404);
        assertThat(shelf.add("one", "'canonical':'urn:x:1'," + LIKE)
                        .json()
                        .path("canonical")
                        .asString())
                .isEqualTo("urn:x:1");
    }

    @Test
    void preferencesMeetChecks39To46() {
        shelf.add("one", LIKE);
        TestResponse minimal = preferring(MINIMAL).is(200);

        assertThat(minimal.json().propertyNames())
                .contains("total", "first", "last")
                .doesNotContain("items", "contains");
        assertThat(shelf.follow(minimal.json().path("first"))
                        .json()
                        .at("/items/0/body/value")
                        .asString())
                .isEqualTo("I like this page!");
        assertThat(minimal.header("Vary")).contains("Prefer");
        assertThat(minimal.header("Prefer")).isNull();
        assertThat(preferring(IRIS).json().at("/first/items/0").asString()).isEqualTo(shelf.url() + "one");
        assertThat(preferring(MINIMAL + " " + IRIS).json().path("first").asString())
                .endsWith("?page=0&iris=1");
        assertThat(preferring(DESCRIPTIONS).json().at("/first/items/0/type").asString())
                .isEqualTo("Annotation");
        preferring(IRIS + " " + DESCRIPTIONS).refused(400);
    }

    @Test
    void ofWritersWithOneTagExactlyOneWins() {
        String tag = shelf.add("one", LIKE).header("ETag");
        List<CompletableFuture<Integer>> writes = IntStream.range(0, 8)
                .mapToObj(i -> CompletableFuture.supplyAsync(
                        () -> shelf.put("one", "'target':'~" + i + "'", "If-Match", tag)
                                .status(),
                        work -> new Thread(work).start()))
                .toList();
        assertThat(writes.stream().map(CompletableFuture::join))
                .containsOnly(200, 412)
                .containsOnlyOnce(200);
    }

    @Test
    void everyVersionIsKeptAndLinked() {
        String history = "/w3c/services/history/" + shelf.name() + "/one/";
        String written = shelf.add("one", "'target':'~1'").header("Memento-Datetime");
        shelf.put("one", "'target':'~2'").is(200);
        shelf.put("one", "'target':'~2'").is(200);
        shelf.put("one", "'target':'~3'").is(200);

        assertThat(written).matches("\\w{3}, \\d\\d \\w{3} \\d{4} [\\d:]{8} GMT");
        assertThat(shelf.get("one").header("Link"))
                .contains(history + "2>; rel=\"prev memento\"")
                .doesNotContain("next");
        http.delete(shelf.path() + "one").is(204);
        TestResponse second = http.get(history + 2).is(200);
        assertThat(second.json().path("target")).isEqualTo(shelf.tree("'~2'"));
        assertThat(second.header("Link"))
                .contains(
                        history + "1>; rel=\"prev memento\"; datetime=\"" + written + "\"",
                        history + "3>; rel=\"next memento\"");
        assertThat(http.get(history + 1).header("Memento-Datetime")).isEqualTo(written);
        http.get(history + 4).refused(404);
        http.get(history + 0).refused(404);
        shelf.add("one", "'target':'~4'");
        assertThat(http.get(history + 4).json().path("target")).isEqualTo(shelf.tree("'~4'"));
    }

    @Test
    void containersAreListedUpdatedAndDeletedWithTheirAnnotations() {
        String empty = shelf.get("").header("ETag");
        shelf.add("one", LIKE);
        assertThat(shelf.get("").header("ETag")).isNotEqualTo(empty);
        assertThat(http.get("/w3c/").text()).contains(shelf.url());

        TestResponse updated = http.with("If-Match", empty)
                .send("PUT", shelf.path(), "{\"label\":\"New\"}")
                .is(200);
        assertThat(shelf.get("").json().path("label").asString()).isEqualTo("New");
        http.with("If-Match", empty).delete(shelf.path()).refused(412);
        http.with("If-Match", updated.header("ETag")).delete(shelf.path()).is(204);

        shelf.get("one").refused(410);
        http.post(shelf.path(), "{'target':'urn:x:1'}").refused(410);
        assertThat(shelf.search("?target=~index.html")).isEmpty();
        assertThat(http.get("/w3c/").text()).doesNotContain(shelf.url());
        assertThat(http.with("Slug", shelf.name())
                        .post("/w3c/", "{}")
                        .is(201)
                        .json()
                        .path("total")
                        .asInt())
                .isZero();
    }

    @Test
    void badRequestsAreRefusedByName() {
        assertThat(shelf.add("caf%C3%A9 a/b 100%", LIKE).header("Location")).endsWith("/caf%C3%A9%20a%2Fb%20100%25");
        shelf.get("caf%c3%a9%20a%2Fb%20100%25").is(200);
        http.with("Slug", shelf.name()).post("/w3c/", "{}").refused(409, shelf.name());
        http.with("Slug", "services").post("/w3c/", "{}").refused(400, "services");
        http.with("Slug", "x".repeat(101))
                .post(shelf.path(), "{'target':'urn:x:1'}")
                .refused(400, "100");
        http.with("Slug", "..").post(shelf.path(), "{'target':'urn:x:1'}").refused(400, "Slug");
        http.post("/w3c/", "{'strict':'yes'}").refused(400, "strict");
        http.post("/w3c/nowhere/", "{'target':'urn:x:1'}").refused(404, "nowhere");
        for (String body : List.of("", "[]", "{}", "{'target':")) {
            http.post(shelf.path(), body).refused(400);
        }
        http.with("Content-Type", "text/turtle").post(shelf.path(), "<> a <b").refused(400, "Turtle", "line");
        http.with("Content-Type", "text/turtle")
                .post(shelf.path(), "<> <urn:p> " + "[ <urn:p> ".repeat(20_000))
                .refused(400, "nesting");
        http.with("Content-Type", "application/rdf+xml")
                .post(shelf.path(), "<a/>")
                .refused(415);
        shelf.get("?page=-1").refused(400, "page");
        shelf.get("?page=0&iris=1&desc=1").refused(400);
        http.get("/user/current").refused(404, "authentication");
        assertThat(shelf.get("").json().path("total").asInt()).isOne();
    }

    @Test
    void annotationsAreEntitiesOnTheOtherProtocols() {
        String feed = "/uda/annotations/datasets/annotations/changes?expand=true&";
        String id = "http://millrace.internal/annotations" + shelf.path() + "one";
        String token = http.get(feed + "start=now").token();
        shelf.add("one", "'target':['~image#xywh=1,2,3,4',{'source':'~canvas'}]");

        for (String target : List.of("image", "canvas")) {
            assertThat(http.get("/query?expand=true&connected-to=" + TestHttpClient.encode(shelf.iri(target)))
                            .ids())
                    .containsExactly(id);
        }
        http.delete(shelf.path() + "one").is(204);
        assertThat(http.get(feed + "since=" + token).entities())
                .filteredOn(entity -> TestResponse.id(entity).equals(id))
                .map(entity -> entity.path("deleted").asBoolean(false))
                .containsExactly(false, true);
    }

    private TestResponse preferring(String iris) {
        return http.with("Prefer", PREFER.replace("%s", iris)).get(shelf.path());
    }
}
