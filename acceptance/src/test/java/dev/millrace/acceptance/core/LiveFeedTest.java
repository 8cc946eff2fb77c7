package dev.millrace.acceptance.core;

import static dev.millrace.acceptance.harness.TestStore.EX;
import static dev.millrace.acceptance.harness.TestStore.names;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import dev.millrace.acceptance.harness.SseClient;
import dev.millrace.acceptance.harness.TestHttpClient;
import dev.millrace.acceptance.harness.TestHub;
import dev.millrace.acceptance.harness.TestResponse;
import dev.millrace.acceptance.harness.TestStore;
import dev.millrace.acceptance.harness.Wait;
import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.nio.file.Path;
import java.time.Instant;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.IntStream;
import java.util.zip.GZIPInputStream;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;
import tools.jackson.databind.JsonNode;

@Tag("core")
class LiveFeedTest {
    private static final String CHANGES = "/datasets/d/changes";

    private final TestStore store = TestHub.shared().store("d");

    private TestHttpClient client(String name) {
        return name.equals("uda") ? store.uda() : store.wod();
    }

    @ParameterizedTest
    @CsvSource({"uda, since, identity", "wod, nextdata, gzip"})
    void anEventStreamReplaysThenFollowsAndResumesFromAnyId(String protocol, String tokenParameter, String encoding)
            throws IOException {
        store.put("d", "{'id':'a'}", "{'id':'b'}");
        String afterA;
        try (SseClient events = new SseClient(client(protocol).with("Accept-Encoding", encoding), CHANGES)) {
            afterA = events.next().id();
            assertThat(events.nextName()).isEqualTo("b");
            store.put("d", "{'id':'c'}");
            assertThat(events.nextName()).isEqualTo("c");
        }
        try (SseClient events = new SseClient(client(protocol).with("Last-Event-ID", afterA), CHANGES + "?start=now")) {
            assertThat(List.of(events.nextName(), events.nextName())).containsExactly("b", "c");
        }
        assertThat(names(client(protocol).get(CHANGES + "?expand=true&" + tokenParameter + "=" + afterA)))
                .containsExactly("b", "c");
    }

    @ParameterizedTest
    @ValueSource(strings = {"uda", "wod"})
    void aLongPollEndsAtTheFirstChangeOrWhenItsTimeIsUp(String protocol) {
        assertThat(client(protocol).get(CHANGES + "?wait=1").ids()).isEmpty();
        CompletableFuture<TestResponse> poll = CompletableFuture.supplyAsync(
                () -> client(protocol).get(CHANGES + "?expand=true&wait=300&subscriber=poller"));
        Wait.until(
                "the poll",
                () -> store.wod().get("/datasets/d/subscribers").json().size() == 1);
        assertThat(poll).isNotDone();

        store.put("d", "{'id':'a'}");

        assertThat(names(poll.join())).containsExactly("a");
        client(protocol).get(CHANGES + "?wait=-1").refused(400, "'wait'");
    }

    @Test
    void aFeedStartsNowOrAtATime() {
        store.put("d", "{'id':'a'}");
        String now = store.changes("d", "&start=now").token();
        Wait.until("a later millisecond", () -> Instant.now().minusMillis(2).isAfter(recorded(0)));
        store.put("d", "{'id':'b'}");

        assertThat(names(store.changes("d", "&since=" + now))).containsExactly("b");
        assertThat(names(store.changes("d", "&start=" + recorded(1)))).containsExactly("b");
        assertThat(names(store.changes("d", "&start=1900-01-01T01:00:00+01:00")))
                .containsExactly("a", "b");
        assertThat(store.changes("d", "&start=2999-01-01T00:00:00Z").ids()).isEmpty();
    }

    private Instant recorded(int change) {
        return Instant.EPOCH.plusNanos(
                store.changes("d", "").entities().get(change).get("recorded").asLong());
    }

    @Test
    void linesHoldOneEntityEachAndTheTokenIsInAHeader() {
        store.put("d", "{'id':'a','props':{'text':'two\\nlines'}}", "{'id':'b'}");

        TestResponse lines = store.uda()
                .with("Accept", "application/x-ndjson")
                .get(CHANGES + "?limit=1")
                .is(200);

        assertThat(lines.text().lines().map(line -> TestResponse.id(TestResponse.JSON.readTree(line))))
                .containsExactly(EX + "a");
        assertThat(names(store.changes("d", "&since=" + lines.header("Millrace-Changes-Token"))))
                .containsExactly("b");
    }

    @Test
    void aPageIsNotSentAgainWhileItsTagHolds() {
        store.put("d", "{'id':'a'}");
        TestResponse page = store.uda().get(CHANGES);
        TestHttpClient cache = store.uda().with("If-None-Match", page.header("ETag"));

        assertThat(page.header("Cache-Control")).isEqualTo("public, no-cache");
        cache.get(CHANGES).is(304);
        store.put("d", "{'id':'b'}");
        assertThat(cache.get(CHANGES).ids()).hasSize(2);
    }

    @ParameterizedTest
    @ValueSource(ints = {10, 3_000})
    void aPageIsGzippedOnRequest(int entities) throws IOException {
        store.put(
                "d",
                IntStream.range(0, entities)
                        .mapToObj(i -> "{'id':'n" + i + "','props':{'text':'" + "x".repeat(1_000) + "'}}")
                        .toArray(String[]::new));

        TestResponse zipped = store.uda()
                .with("Accept-Encoding", "br, gzip;q=0.5")
                .get(CHANGES)
                .is(200);

        assertThat(zipped.header("Content-Encoding")).isEqualTo("gzip");
        assertThat(new GZIPInputStream(
                                new ByteArrayInputStream(zipped.response().body()))
                        .readAllBytes())
                .isEqualTo(store.uda().get(CHANGES).response().body());
        assertThat(store.uda().with("Accept-Encoding", "gzip;q=0").get(CHANGES).header("Content-Encoding"))
                .isNull();
    }

    @Test
    void aSubscriberThatStopsReadingDelaysNobodyAndMissesNothing() throws IOException {
        List<String> all = IntStream.range(0, 400).mapToObj(i -> "n" + i).toList();
        try (SseClient stalled = new SseClient(store.uda(), CHANGES + "?subscriber=stalled");
                SseClient live = new SseClient(store.uda(), CHANGES + "?subscriber=live")) {
            for (int from = 0; from < all.size(); from += 50) {
                List<String> some = all.subList(from, from + 50);
                store.put(
                        "d",
                        some.stream()
                                .map(id -> "{'id':'" + id + "','props':{'text':'" + "x".repeat(100_000) + "'}}")
                                .toArray(String[]::new));
                some.forEach(id -> assertThat(live.nextName()).isEqualTo(id));
            }
            Wait.untilAsserted(() -> {
                JsonNode subscribers =
                        store.wod().get("/datasets/d/subscribers").json();
                assertThat(subscribers.findValuesAsString("name")).containsExactly("live", "stalled");
                assertThat(subscribers.get(0).get("changesBehind").asInt()).isZero();
                assertThat(subscribers.get(1).get("changesBehind").asInt()).isGreaterThan(100);
            });

            all.forEach(id -> assertThat(stalled.nextName()).isEqualTo(id));
        }
    }

    @Test
    void lagCountsChangesAndNotOffsets() {
        for (int i = 0; i < 5; i++) {
            store.put("d", "{'id':'n" + i + "'}");
        }
        store.changes(
                        "d",
                        "&subscriber=" + TestHttpClient.encode("<b> & c") + "&since="
                                + store.changes("d", "&limit=2").token())
                .is(200);

        JsonNode subscriber = store.wod().get("/datasets/d/subscribers").json().get(0);

        assertThat(subscriber.get("name").asString()).isEqualTo("<b> & c");
        assertThat(subscriber.get("changesBehind").asInt()).isEqualTo(3);
    }

    @Test
    void namedSubscribersAreBoundedByForgettingTheLongestSilent() {
        for (int i = 0; i < 1_010; i++) {
            store.changes("d", "&subscriber=s" + i).is(200);
            if (i == 500) {
                store.wod().get("/datasets/d/subscribers").is(200);
            }
        }

        assertThat(store.wod().get("/datasets/d/subscribers").json().findValuesAsString("name"))
                .hasSize(1_000)
                .contains("s1009")
                .doesNotContain("s0");
    }

    @Test
    void deletingADatasetEndsItsStreamsWithTheResetSignal() throws IOException {
        try (SseClient events = new SseClient(store.uda(), CHANGES);
                SseClient merged = new SseClient(store.wod(), "/changes")) {
            store.uda().delete("/datasets/d").is(200);

            for (SseClient stream : List.of(events, merged)) {
                assertThat(stream.next().type()).isEqualTo("reset");
                assertThat(stream.next()).isNull();
            }
        }
    }

    @Test
    void subscribersAddNoKafkaConsumers() throws Exception {
        List<SseClient> crowd = new ArrayList<>();
        store.put("d", "{'id':'a'}");
        for (int i = 0; i < 200; i++) {
            crowd.add(new SseClient(store.uda(), CHANGES));
        }
        store.put("d", "{'id':'b'}");
        for (SseClient events : crowd) {
            assertThat(List.of(events.nextName(), events.nextName())).containsExactly("a", "b");
        }

        Process histogram = new ProcessBuilder(
                        Path.of(System.getProperty("java.home"), "bin", "jcmd").toString(),
                        "" + TestHub.shared().jar().process().pid(),
                        "GC.class_histogram")
                .start();
        Matcher consumers = Pattern.compile("(\\d+) +\\d+ +org.apache.kafka.clients.consumer.internals.Fetcher\\s")
                .matcher(new String(histogram.getInputStream().readAllBytes(), UTF_8));

        assertThat(consumers.find()).isTrue();
        assertThat(Integer.parseInt(consumers.group(1))).isLessThan(20);
        for (SseClient events : crowd) {
            events.close();
        }
    }
}
