package dev.millrace.acceptance.ldp;

import static dev.millrace.acceptance.ldp.LdpClient.LDP;
import static dev.millrace.acceptance.ldp.LdpClient.TERSE;
import static org.assertj.core.api.Assertions.assertThat;

import dev.millrace.acceptance.harness.TestHttpClient;
import dev.millrace.acceptance.harness.TestResponse;
import java.io.IOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.Function;
import java.util.stream.Stream;
import org.apache.jena.riot.Lang;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** ETags, names, binaries and error responses, including cases that other servers get wrong. */
@Tag("ldp")
class LdpResourceTest {
    private static final List<String> TYPES =
            List.of("text/turtle", "application/n-triples", "application/ld+json", "application/json", TERSE);
    private static final String MINIMAL = "return=representation; include=\"" + LDP + "PreferMinimalContainer\"";

    private final LdpClient site = LdpClient.fresh();

    @Test
    void aGetPutBackUnchangedIsAcceptedAndAddsNoChange() {
        site.put("c/", "<> a ldp:DirectContainer; ldp:hasMemberRelation ex:has; ex:p [ ex:q 1 ] .")
                .is(201);
        site.put(
                        "c/a",
                        "<> ex:p 2, 1.50, 1e3, 'x'@en-GB, (1 [ ex:q () ] (2)), _:x . _:x ex:knows _:x . <#f> ex:p _:x .")
                .is(201);
        site.store().put("site", "{'id':'" + site.url("u") + "','props':{'p':[3,1,1,null],'q':['x']}}");
        String token = site.store().changes("site", "").token();
        for (String path : List.of("", "c/", "c/a", "u")) {
            for (String type : path.matches(".*[au]") ? TYPES : TYPES.subList(0, 4)) {
                TestResponse got = site.with("Accept", type).get(path);
                site.with("If-Match", got.header("ETag"))
                        .send("PUT", path, type, got.text())
                        .is(204);
            }
        }
        assertThat(site.store().changes("site", "&since=" + token).ids()).isEmpty();
    }

    @Test
    void tagsDifferByRepresentationAndAllWorkInIfMatch() {
        site.put("a", "").is(201);
        List<Function<LdpClient, TestResponse>> views = new ArrayList<>();
        TYPES.forEach(type -> views.add(client -> client.with("Accept", type).get("")));
        views.add(client -> client.with("Prefer", MINIMAL).get(""));
        views.add(client -> client.get("?firstPage"));
        List<String> tags =
                views.stream().map(view -> view.apply(site).header("ETag")).toList();
        assertThat(tags).doesNotHaveDuplicates();
        for (int i = 0; i < views.size(); i++) {
            for (int j = 0; j < tags.size(); j++) {
                views.get(i).apply(site.with("If-None-Match", tags.get(j))).is(i == j ? 304 : 200);
            }
            site.with("If-Match", "\"other\", " + tags.get(i)).put("", "").is(204);
        }
        site.with("If-Match", "W/" + tags.get(0)).put("", "").refused(412);
        site.with("If-None-Match", "*").put("a", "").refused(412);
        site.with("If-Match", "*").put("absent", "").refused(412);
        site.with("If-Match", tags.get(0)).delete("a").refused(412);
        site.put("b", "").is(201);
        tags.forEach(tag -> site.with("If-Match", tag).put("", "").refused(412));
    }

    @Test
    void oneOfConcurrentWritesOnATagWins() {
        String tag = site.put("a", "").header("ETag");
        List<Integer> statuses = ConcurrentRequests.run(
                8,
                n -> site.with("If-Match", tag).put("a", "<> ex:p " + n + " .").status());
        assertThat(statuses).containsOnly(204, 412).containsOnlyOnce(204);
        site.assertHolds("a", "<> ex:p " + statuses.indexOf(204) + " .");
    }

    @Test
    void oneOfConcurrentCreationsWins() {
        assertThat(ConcurrentRequests.run(
                        8, n -> site.with("If-None-Match", "*").put("a", "").status()))
                .containsOnly(201, 412)
                .containsOnlyOnce(201);
    }

    @Test
    void everySlugGivesAUrlThatWorks() {
        List<String> urls = Stream.of(
                        "a/b", "a b", "%26", "..", "../x", "a?b#c", "100%", "caf%C3%A9", "<a>", "x".repeat(3000))
                .map(slug -> site.with("Slug", slug).create("", "<> ex:p 1 ."))
                .toList();
        urls.forEach(url -> site.assertHolds(url, "<> ex:p 1 ."));
        assertThat(site.members("").stream().map(site::url)).containsExactlyInAnyOrderElementsOf(urls);
        assertThat(urls).contains(site.url("a-b"), site.url("caf%C3%A9"));
        assertThat(ConcurrentRequests.run(6, n -> site.with("Slug", "same").create("", "")))
                .doesNotHaveDuplicates()
                .contains(site.url("same"));
    }

    @Test
    void theHubsTriplesCannotBeChangedAndTheRefusalLinksToWhy() {
        site.put("a", "").is(201);
        TestResponse refusal =
                site.replace("a", "<> dcterms:modified 'never' .").refused(409, "modified");
        assertThat(site.get(LdpClient.link(refusal, LDP + "constrainedBy"))
                        .is(200)
                        .text())
                .contains("dcterms:creator");

        site.post("", "<#x> <http://millrace.internal/ldp#included> 1 .").refused(409);
        site.as("BasicContainer").with("If-Match", "*").put("a", "").refused(409, "cannot change");
        site.put("a/", "").refused(409, "no container");
        site.put("x/y", "").refused(409, "create that first");
        site.post("a", "").refused(405);
        site.delete("").refused(405);
    }

    @Test
    void badBodiesAreRefusedWithTheirCause() {
        site.send("POST", "", "text/turtle", "<> <urn:p> 1 .\n<> <urn:p> oops .")
                .refused(400, "line 2");
        site.send("POST", "", "application/n-triples", "<a> <urn:p> <urn:o> .").refused(400);
        site.http()
                .with("Content-Type", "text/turtle")
                .send("POST", site.root(), new byte[] {'#', ' ', (byte) 0xE9, '\n'})
                .refused(400, "byte 3");
        site.post("", "<> ex:p " + "[ ex:p ".repeat(100_000)).refused(400, "nesting");
        site.send("POST", "", "application/ld+json", "{\"@id\":\"urn:g\",\"@graph\":{\"urn:p\":1}}")
                .refused(400, "one graph");
        site.send("POST", "", "application/x-www-form-urlencoded", "<> <urn:p> 1 .")
                .refused(415, "text/turtle");
        site.as("BasicContainer").send("POST", "", "image/png", "x").refused(415);
        site.as("Shoebox").post("", "").refused(400, "Shoebox");
        assertThat(site.members("")).isEmpty();
    }

    @Test
    void longListsAndChainsComeBack() {
        String turtle = "<> ex:list (" + "1 ".repeat(300) + "); ex:chain " + "[ ex:p ".repeat(150) + "0"
                + "]".repeat(150) + " .";
        site.put("a", turtle).is(201);
        site.assertHolds("a", turtle);
        LdpClient.assertHolds(
                site.terse().get("a"), LdpClient.parse(LdpClient.PREFIXES + turtle, Lang.TURTLE, site.url("a")));
    }

    @Test
    void nothingIsLoadedFromTheNetworkOrAFile(@TempDir Path folder) throws IOException {
        AtomicInteger requests = new AtomicInteger();
        var server =
                com.sun.net.httpserver.HttpServer.create(new InetSocketAddress(InetAddress.getLoopbackAddress(), 0), 0);
        server.createContext("/", exchange -> {
            requests.incrementAndGet();
            exchange.close();
        });
        server.start();
        try {
            site.put("a", "").is(201);
            String file = Files.writeString(folder.resolve("context.jsonld"), "{\"@context\":{}}")
                    .toUri()
                    .toString();
            for (String url : List.of("http://127.0.0.1:" + server.getAddress().getPort() + "/c", file)) {
                for (String context : List.of("\"" + url + "\"", "{\"@version\":1.1,\"@import\":\"" + url + "\"}")) {
                    site.send("POST", "", "application/ld+json", "{\"@context\":" + context + "}")
                            .refused(400, "no remote context");
                }
                site.terse("POST", "", "{'@context':'" + url + "'}").is(400);
                site.patch("a", "LOAD <" + url + ">").refused(400, "LOAD");
                site.patch("a", "INSERT { <> ex:p ?o } USING <" + url + "> WHERE { ?s ?p ?o }")
                        .refused(400, "USING");
                String service = "SERVICE SILENT <" + url + "> { ?s ?p ?o }";
                for (String where : List.of(
                        service,
                        "FILTER EXISTS { " + service + " }",
                        "{ SELECT * { ?a ?b ?c } ORDER BY (EXISTS { " + service + " }) }")) {
                    site.patch("a", "INSERT { <> ex:p 1 } WHERE { " + where + " }")
                            .refused(400, "SERVICE");
                }
            }
            assertThat(requests).hasValue(0);
        } finally {
            server.stop(0);
        }
    }

    @Test
    void aBinaryOfEightMebibytesComesBackWithItsDescription() {
        byte[] bytes = new byte[8 << 20];
        new Random(8).nextBytes(bytes);
        TestHttpClient png = site.http().with("Content-Type", "image/png");
        String description =
                LdpClient.link(png.send("PUT", site.url("big"), bytes).is(201), "describedby");
        site.patch(description, "INSERT DATA { <big> dcterms:title 'Bruit'@fr }")
                .is(204);
        assertThat(Arrays.mismatch(site.get("big").response().body(), bytes)).isEqualTo(-1);
        assertThat(site.has(description, "<big> a ldp:NonRDFSource; ?size 8388608; ?type 'image/png'"))
                .isTrue();
        site.replace(description, site.get(description).text()).is(204);
        png.send("PUT", site.url("bigger"), new byte[bytes.length + 1]).refused(413, "8 MiB");

        site.with("If-Match", site.tag("big"))
                .send("PUT", "big", "text/turtle", "not Turtle")
                .is(204);
        assertThat(site.get("big").text()).isEqualTo("not Turtle");
        assertThat(site.has(description, "<big> dcterms:title 'Bruit'@fr; ?size 10"))
                .isTrue();
        site.delete("big").is(204);
        site.get(description).refused(410);
        assertThat(site.store().uda().get("/datasets/site/entities").ids()).isEmpty();
    }

    @Test
    void aDeletedUrlIsCreatedAgainOnlyOnRequest() {
        site.put("c/", "").is(201);
        String tag = site.put("c/a", "<> ex:p 1 .").is(201).header("ETag");
        site.delete("c/").is(204);
        LdpClient creating = site.with("If-None-Match", "*");
        site.put("c/", "").refused(410, "If-None-Match");
        creating.put("c/a", "").refused(409, "create that first");
        site.terse("PUT", "c/", "{}").is(201);
        site.get("c/a").refused(410);
        assertThat(site.with("Slug", "a").create("c/", "")).isNotEqualTo(site.url("c/a"));
        site.with("If-Match", tag).terse("PUT", "c/a", "{}").is(412);
        assertThat(ConcurrentRequests.run(
                        4, n -> creating.put("c/a", "<> ex:p 2 .").status()))
                .containsOnly(201, 412)
                .containsOnlyOnce(201);
        site.assertHolds("c/a", "<> ex:p 2 .");
        site.with("If-Match", tag).put("c/a", "").refused(412);
        site.delete("c/a").is(204);
        assertThat(creating.put("c/a/", "").is(201).header("ETag")).isEqualTo(site.tag("c/a/"));
    }

    @Test
    void rdfXmlAndN3AreGraphs() {
        String xml =
                "<r:RDF xmlns:r='http://www.w3.org/1999/02/22-rdf-syntax-ns#' xmlns='http://example.org/'><r:Description r:about=''><p>&e;</p></r:Description></r:RDF>";
        site.send("PUT", "xml", "application/rdf+xml", "<!DOCTYPE r:RDF [<!ENTITY e 'é'>]>" + xml)
                .is(201);
        site.assertHolds("xml", "<> ex:p 'é' .");
        site.send("POST", "", "application/rdf+xml", "<!DOCTYPE r:RDF [<!ENTITY e SYSTEM 'absent.txt'>]>" + xml)
                .refused(400, "line 1", "no external entity");
        site.send("POST", "", "application/rdf+xml", xml).refused(400, "RDF/XML at line 1");
        site.send("PUT", "n3", "text/n3", "<> = <urn:x:a> .").is(201);
        site.assertHolds("n3", "<> <http://www.w3.org/2002/07/owl#sameAs> <urn:x:a> .");
        String rule = "{ ?a a ?b } => { ?b a ?a } .";
        site.send("POST", "", "text/n3", rule).refused(400, "N3");
        site.as("NonRDFSource").send("PUT", "rule", "text/n3", rule).is(201);
        assertThat(site.get("rule").text()).isEqualTo(rule);
        site.put("numbered", "<> <urn:1> 1 .").is(201);
        assertThat(site.with("Accept", "application/rdf+xml").get("numbered").header("Content-Type"))
                .isEqualTo("text/turtle");
    }

    @Test
    void jsonLdThatWouldStoreNothingIsRefused() {
        for (String type : List.of("application/ld+json", TERSE)) {
            site.send("POST", "", type, "{\"@type\":\"Person\",\"name\":\"Ann\"}")
                    .is(400);
            site.send("POST", "", type, "{\"urn:p\":{\"@value\":\"x\",\"@language\":\"en_GB\"}}")
                    .is(400);
        }
        assertThat(site.terse("PATCH", "", "{'@id':'','name':'Ann'}").is(400).text())
                .contains("'name'");
        assertThat(site.members("")).isEmpty();
        site.send("POST", "", "application/ld+json", "{\"@id\":\"\",\"urn:p\":1,\"extra\":2}")
                .is(201);
        site.send("POST", "", "application/ld+json", "{\"@context\":{\"type\":\"@type\"},\"type\":\"urn:T\"}")
                .is(201);
    }

    @Test
    void aBinaryIsServedInRanges() {
        String tag = site.send("PUT", "b", "text/plain", "0123456789").header("ETag");
        Map.of(
                        "2-4",
                        "234 bytes 2-4/10",
                        "7-",
                        "789 bytes 7-9/10",
                        "-2",
                        "89 bytes 8-9/10",
                        "8-99",
                        "89 bytes 8-9/10",
                        "-99",
                        "0123456789 bytes 0-9/10")
                .forEach((range, expected) -> {
                    TestResponse part = site.with("Range", "bytes=" + range, "If-Range", tag)
                            .get("b")
                            .is(206);
                    assertThat(part.text() + " " + part.header("Content-Range")).isEqualTo(expected);
                });
        for (String range : List.of("bytes=10-", "bytes=-0")) {
            assertThat(site.with("Range", range).get("b").refused(416).header("Content-Range"))
                    .isEqualTo("bytes */10");
        }
        for (String range : List.of("bytes=4-2", "lines=1-2", "bytes=0-1,3-4", "bytes=x")) {
            assertThat(site.with("Range", range).get("b").is(200).text()).hasSize(10);
        }
        assertThat(site.with("Range", "bytes=0-1", "If-Range", "\"old\"")
                        .get("b")
                        .is(200)
                        .header("Accept-Ranges"))
                .isEqualTo("bytes");
    }

    @Test
    void aBrowserCannotRunAnUpload() {
        for (String type : List.of("text/html", "image/svg+xml", "application/xhtml+xml")) {
            TestResponse answer = site.get(site.send("POST", "", type, "<script>alert(1)</script>")
                    .is(201)
                    .header("Location"));
            assertThat(answer.header("Content-Type")).isEqualTo(type);
            assertThat(answer.header("Content-Security-Policy")).isEqualTo("sandbox; default-src 'none'");
            assertThat(answer.header("Content-Disposition")).isEqualTo("attachment");
            assertThat(answer.header("X-Content-Type-Options")).isEqualTo("nosniff");
        }
    }
}
