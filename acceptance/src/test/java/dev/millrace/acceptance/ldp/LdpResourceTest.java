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
        TestResponse refusal = site.replace("a", "<> dcterms:creator 'me' .").refused(409, "creator");
        assertThat(site.get(LdpClient.link(refusal, LDP + "constrainedBy"))
                        .is(200)
                        .text())
                .contains("dcterms:creator");
        site.post("", "<> dcterms:modified '2001' .").refused(409, "modified");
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
