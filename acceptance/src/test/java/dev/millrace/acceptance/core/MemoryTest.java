package dev.millrace.acceptance.core;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import dev.millrace.acceptance.harness.TestHttpClient;
import dev.millrace.acceptance.harness.TestHub;
import dev.millrace.acceptance.harness.TestResponse;
import dev.millrace.acceptance.harness.TestStore;
import dev.millrace.acceptance.harness.Wait;
import java.io.IOException;
import java.io.InputStream;
import java.net.http.HttpRequest;
import java.net.http.HttpResponse;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.atomic.LongAdder;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;

/** Requests that are within the limits, but together far beyond a heap of 512 MiB. */
@Tag("core")
@Timeout(300)
class MemoryTest {
    private static final TestHub HUB = new TestHub("--no-fsync").heap("512m");
    private static final int CLIENTS = 20;
    private static final int LARGE_CHARS = 15_000_000;

    private final TestStore store = HUB.store("d");

    @BeforeAll
    static void start() {
        HUB.start();
    }

    @AfterAll
    static void stop() {
        HUB.close();
        assertThat(HUB.jar().output()).doesNotContain("OutOfMemoryError");
    }

    private static String entity(String name, int chars) {
        return "{'id':'" + name + "','props':{'text':'" + "x".repeat(chars) + "'}}";
    }

    /** Each client asks until it is not told to retry, and must then get the status and at least that many bytes. */
    private static void allAtOnce(HttpRequest request, int status, long bytes) {
        IntStream.range(0, CLIENTS)
                .mapToObj(client ->
                        CompletableFuture.runAsync(() -> ask(request, status, bytes), work -> new Thread(work).start()))
                .toList()
                .forEach(CompletableFuture::join);
    }

    private static void ask(HttpRequest request, int status, long bytes) {
        while (true) {
            LongAdder received = new LongAdder();
            var response = TestHttpClient.exchange(
                    request,
                    HttpResponse.BodyHandlers.ofByteArrayConsumer(
                            block -> block.ifPresent(read -> received.add(read.length))));
            if (response.statusCode() != 429) {
                assertThat(response.statusCode()).isEqualTo(status);
                assertThat(received.sum()).isGreaterThanOrEqualTo(bytes);
                return;
            }
            assertThat(response.headers().firstValue("Retry-After")).isPresent();
        }
    }

    @Test
    void manyClientsListManyLargeEntities() {
        IntStream.range(0, 50).forEach(i -> store.put("d", entity("e" + i, 1_000_000)));
        allAtOnce(store.uda().request("/datasets/d/entities?limit=100").build(), 200, 50_000_000);
    }

    @Test
    void manyClientsWriteLookUpAndFollowOneEntityAtTheLimit() {
        byte[] body =
                TestStore.body(entity("e", LARGE_CHARS)).replace('\'', '"').getBytes(UTF_8);
        allAtOnce(
                store.uda()
                        .request("/datasets/d/entities")
                        .POST(HttpRequest.BodyPublishers.ofByteArray(body))
                        .build(),
                200,
                0);
        allAtOnce(store.wod().request("/query?subject=" + TestStore.EX + "e").build(), 200, LARGE_CHARS);
        allAtOnce(store.uda().request("/datasets/d/changes").build(), 200, LARGE_CHARS);
    }

    @Test
    void manyClientsDownloadOneBinary() {
        String path = "/ldp/" + store.name() + "/d/binary";
        HUB.http()
                .with("Content-Type", "image/png")
                .send("PUT", path, new byte[8 << 20])
                .is(201);
        allAtOnce(HUB.http().request(path).build(), 200, 8 << 20);
    }

    @Test
    void aClusterThatCanNeverFitIsRefusedByName() {
        store.put(
                "d",
                IntStream.range(0, 1_000)
                        .mapToObj(i -> "{'id':'m" + i + "','props':{'text" + i + "':'" + "x".repeat(100_000)
                                + "'},'refs':{'wod:sameas':'m" + (i + 1) + "'}}")
                        .toArray(String[]::new));
        store.query("subject=" + TestStore.EX + "m0&sameas=true").refused(413, "memory-budget");
        assertThat(store.query("subject=" + TestStore.EX + "m900&sameas=true")
                        .is(200)
                        .text())
                .contains("text999");
    }

    @Test
    void whatAParserHasSeenDoesNotStayInTheHeap() {
        for (int i = 0; i < 30; i++) {
            store.put("d", "{'id':'e','props':{'literal':{'" + i + "x".repeat(10_000_000) + "':1}}}");
        }
        String contexts = IntStream.range(0, 100_000)
                .mapToObj(i -> "{'id':'@context','namespaces':{'p':'urn:" + i + ":'}}\n")
                .collect(Collectors.joining());
        store.uda()
                .post("/datasets/d/entities", contexts + "{'id':'p:last','refs':{'rdf:type':'p:Thing'}}")
                .is(200);
        store.uda().get("/datasets/d/entities?id=urn:99999:last").is(200);
    }

    @Test
    void smallBodiesThatExpandAreRefusedByName() {
        String base = "http://example.org/" + "a".repeat(8_000) + "/";
        String container = "/ldp/" + store.name() + "/d/";
        String turtle = "@base <" + base + "> ." + numbered(100_000, "@prefix p%d: <a> .", "\n");
        HUB.http().with("Slug", "expanding").post("/w3c/", "{}").is(201);
        for (String path : List.of(container, "/w3c/expanding/")) {
            HUB.http()
                    .with("Content-Type", "text/turtle")
                    .send("POST", path, turtle)
                    .refused(413, "memory-budget");
        }
        HUB.http()
                .with(
                        "Content-Type",
                        "application/ld+json; profile=\"http://zenomt.com/ns/jsonld-terse http://zenomt.com/ns/terse-api\"")
                .post(
                        container,
                        "{'@context':{'@base':'" + base.repeat(10) + "'," + numbered(20_000, "'p%d':'a'", ",") + "}}")
                .is(413);
    }

    @Test
    void smallPatchesThatBuildMuchAreRefused() {
        String path = "/ldp/" + store.name() + "/d/patched";
        HUB.http()
                .with("Content-Type", "text/turtle")
                .send("PUT", path, "<> <urn:p> 1 .")
                .is(201);
        String numbers = numbered(200, "%d", " ");
        String pairs = "VALUES ?a {" + numbers + "} VALUES ?b {" + numbers + "} ";
        String text = "'" + "x".repeat(300_000) + "'";
        for (String select : List.of(
                "(GROUP_CONCAT(?a; separator=" + text + ") AS ?s) {" + pairs + "}",
                "?s {" + pairs + "BIND (SUBSTR(" + text + ", ?a + 2) AS ?s)} ORDER BY ?b",
                "?s {" + pairs + "VALUES ?s {" + numbers + "} VALUES ?t {" + numbers + "}} ORDER BY ?b")) {
            TestResponse answer = HUB.http()
                    .with("Content-Type", "application/sparql-update")
                    .send("PATCH", path, "INSERT { <> <urn:q> 1 } WHERE { SELECT " + select + " }");

            // On a busy machine, the time limit may come first.
            assertThat(answer.text()).containsPattern("memory-budget|entity-bytes|ran for more than");
        }
    }

    @Test
    void anEntityWithAMillionChildrenIsServedAsJsonButNotAsTriples() {
        store.put("d", "{'id':'e','props':{'a':[" + "{},".repeat(1_000_000) + "{}]}}");
        String path = "/query?subject=" + TestStore.EX + "e";

        store.wod().with("Accept", "text/turtle").get(path).refused(413, "memory-budget");
        store.wod().get(path).is(200);
    }

    private static String numbered(int count, String format, String separator) {
        return IntStream.range(0, count).mapToObj(format::formatted).collect(Collectors.joining(separator));
    }

    @Test
    void clientsThatStopReadingHoldNoneOfTheBudget() throws IOException {
        store.put("d", entity("a", LARGE_CHARS), entity("b", LARGE_CHARS));
        List<InputStream> stalled = new ArrayList<>();
        for (String path : List.of("/entities", "/changes", "/entities?id=" + TestStore.EX + "a")) {
            for (String type : List.of("application/json", "text/event-stream", "application/ld+json")) {
                var request = store.uda()
                        .with("Accept", type)
                        .request("/datasets/d" + path)
                        .build();
                var response = TestHttpClient.exchange(request, HttpResponse.BodyHandlers.ofInputStream());
                assertThat(response.statusCode()).isEqualTo(200);
                stalled.add(response.body());
            }
        }
        Wait.untilAsserted(
                () -> assertThat(HUB.http().get("/actuator/prometheus").text())
                        .contains("millrace_memory_used_bytes{pool=\"large\"} 0.0"));
        for (InputStream body : stalled) {
            body.close();
        }
        Wait.untilAsserted(() -> assertThat(HUB.data().resolve("spool")).isEmptyDirectory());
    }
}
