package dev.millrace.acceptance.core;

import static dev.millrace.acceptance.harness.TestStore.EX;
import static dev.millrace.acceptance.harness.TestStore.names;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.millrace.acceptance.harness.TestHttpClient;
import dev.millrace.acceptance.harness.TestHub;
import dev.millrace.acceptance.harness.TestResponse;
import dev.millrace.acceptance.harness.TestStore;
import dev.millrace.schemas.entity.Vocabulary;
import dev.millrace.schemas.problem.Limits;
import dev.millrace.schemas.stored.FeedToken;
import dev.millrace.schemas.stored.Slice;
import dev.millrace.schemas.wire.Context;
import dev.millrace.schemas.wire.Dialect;
import dev.millrace.schemas.wire.EntityReader;
import java.io.IOException;
import java.io.InputStream;
import java.net.http.HttpResponse;
import java.util.ArrayList;
import java.util.Collections;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import tools.jackson.databind.JsonNode;

@Tag("core")
class FeedTest {
    private final TestStore store = TestHub.shared().store("d");

    private static String[] entities(int from, int to, String padding) {
        return IntStream.range(from, to)
                .mapToObj(i -> "{'id':'n" + i + "','props':{'text':'" + padding + "'}}")
                .toArray(String[]::new);
    }

    /** Follows pages of the Universal Data API until one is empty. */
    private List<String> follow(String dataset, String token, String parameters) {
        List<String> seen = new ArrayList<>();
        for (TestResponse page = store.changes(dataset, parameters + "&since=" + token);
                !page.ids().isEmpty();
                page = store.changes(dataset, parameters + "&since=" + page.token())) {
            seen.addAll(names(page));
        }
        return seen;
    }

    @Test
    void anyTokenGivesExactlyTheRestAndTheLastOneStays() {
        for (int i = 0; i < 10; i += 2) {
            store.put("d", entities(i, i + 2, ""));
        }
        List<String> all = names(store.changes("d", ""));

        for (int taken = 1; taken <= 10; taken++) {
            String token = store.changes("d", "&limit=" + taken).token();
            assertThat(token).matches("([A-Za-z0-9]{4})+");
            assertThat(follow("d", token, "&limit=3")).isEqualTo(all.subList(taken, 10));
        }
        String last = store.changes("d", "").token();
        assertThat(store.changes("d", "&since=" + last).token()).isEqualTo(last);
    }

    @Test
    void aBadTokenIsRefused() {
        FeedToken token = FeedToken.decode(store.changes("d", "").token());

        store.changes("d", "&since=MTA=").refused(400, "malformed");
        store.changes("d", "&since=" + new FeedToken(token.dataset(), Slice.ALL, List.of(99L)).encode())
                .refused(400, "past the end");
        store.changes("d", "&limit=ten").refused(400, "'limit'");
    }

    @Test
    void aTokenThatOutlivesItsDatasetRestartsTheFeed() {
        store.put("d", entities(0, 5, ""));
        String token = store.changes("d", "").token();
        store.uda().delete("/datasets/d").is(200);
        store.changes("d", "&since=" + token).refused(404);
        store.uda().post("/datasets/d", "").is(200);
        store.put("d", entities(7, 8, ""));

        TestResponse uda = store.changes("d", "&since=" + token);
        TestResponse wod = store.wod().get("/datasets/d/changes?expand=true&nextdata=" + token);

        assertThat(names(uda)).isEqualTo(names(wod)).containsExactly("n7");
        assertThat(uda.header("universal-data-api-fullsync"))
                .isEqualTo(wod.header("x-wod-full-sync"))
                .isEqualTo("true");
        assertThat(store.changes("d", "&since=" + uda.token()).header("universal-data-api-fullsync"))
                .isNull();
        store.query("subject=" + EX + "n0").refused(404);
    }

    @Test
    void latestOnlyLeavesOutWhatWasSupersededAndReverseGoesBack() {
        store.put(
                "d",
                "{'id':'a','props':{'n':1}}",
                "{'id':'b'}",
                "{'id':'a','props':{'n':2}}",
                "{'id':'c'}",
                "{'id':'b','deleted':true}");
        store.put("d", entities(0, 700, ""));
        List<String> all = new ArrayList<>(names(store.changes("d", "")));

        assertThat(names(store.changes("d", "&latestOnly=true&limit=3"))).containsExactly("a", "c", "b");
        Collections.reverse(all);
        assertThat(follow("d", "", "&reverse=true&limit=300")).isEqualTo(all);
        assertThat(names(store.changes("d", "&reverse=true"))).isEqualTo(all);
    }

    @Test
    void aDatasetOfSeveralPartitionsKeepsEachEntitysOrder() {
        store.uda().post("/datasets/wide", "{'partitions':3}").is(200);
        store.put("wide", entities(0, 50, "first"));
        store.put("wide", entities(0, 50, "second"));

        assertThat(follow("wide", "", "&limit=7")).hasSize(100);
        Map<String, String> last = new HashMap<>();
        store.changes("wide", "")
                .entities()
                .forEach(entity -> last.put(
                        TestResponse.id(entity),
                        entity.get("props").get(EX + "text").asString()));
        assertThat(last.values()).hasSize(50).containsOnly("second");
    }

    @ParameterizedTest
    @ValueSource(strings = {"changes", "entities"})
    void partitionsShareTheEntitiesAndLargePagesStillHaveTheirTokenInAHeader(String route) {
        store.put("d", entities(0, 600, "x".repeat(20_000)));
        JsonNode tokens = store.wod()
                .get("/datasets/d/" + route + "/partitions?count=2")
                .is(200)
                .json();
        List<String> seen = new ArrayList<>();

        for (JsonNode first : tokens) {
            TestResponse page =
                    store.wod().get("/datasets/d/" + route + "?expand=true&take=200&token=" + first.asString());
            assertThat(page.ids()).hasSize(200);
            assertThat(page.token()).isEqualTo(page.header("x-wod-next-data"));
            seen.addAll(names(page));
            seen.addAll(names(store.wod().get("/datasets/d/" + route + "?expand=true&nextdata=" + page.token())));
        }

        assertThat(seen).hasSize(600).doesNotHaveDuplicates();
        assertThat(store.wod().get("/datasets/d/" + route + "/partitions").json())
                .hasSize(4);
    }

    @Test
    void aListingThatIsPagedDuringWritesAndThenTheFeedMissNothing() {
        store.put("d", entities(100, 200, "old"));
        Map<String, JsonNode> copy = new TreeMap<>();
        TestResponse page = store.uda().get("/datasets/d/entities?expand=true&limit=10");
        for (int i = 0; !page.ids().isEmpty(); i++) {
            page.entities().forEach(entity -> copy.put(TestResponse.id(entity), entity));
            store.put(
                    "d",
                    "{'id':'n" + (100 + i) + "','props':{'text':'new'}}",
                    "{'id':'n" + (199 - i) + "','deleted':true}",
                    "{'id':'a" + i + "'}");
            page = store.uda().get("/datasets/d/entities?expand=true&limit=10&from=" + page.token());
        }

        store.changes("d", "&since=" + page.header("Millrace-Changes-Token"))
                .entities()
                .forEach(entity ->
                        copy.compute(TestResponse.id(entity), (id, old) -> entity.has("deleted") ? null : entity));

        assertThat(copy.values())
                .containsExactlyElementsOf(
                        store.uda().get("/datasets/d/entities?expand=true").entities());
    }

    @ParameterizedTest
    @ValueSource(strings = {"changes", "entities"})
    void aPrefixRegisteredDuringASlowReadIsNeverUsedUndeclared(String route) throws IOException {
        store.put("d", entities(0, 400, "x".repeat(50_000)));
        List<String> ids = new ArrayList<>();

        try (InputStream slow = TestHttpClient.exchange(
                        store.uda().request("/datasets/d/" + route).build(), HttpResponse.BodyHandlers.ofInputStream())
                .body()) {
            store.put("d", "{'id':'https://later.example/z'}");
            new EntityReader(Dialect.UDA, new Context("urn:bare:", Limits.NONE), (entity, etag) -> ids.add(entity.id()))
                    .readDocument(slow);
        }

        assertThat(ids)
                .hasSizeGreaterThanOrEqualTo(400)
                .allMatch(id -> id.startsWith(EX) || id.equals("https://later.example/z"));
    }

    @Test
    void aDatasetHasAThousandPrefixesAtMostAndOnlyItsOwn() {
        store.put(
                "d",
                IntStream.range(0, 1_200)
                        .mapToObj(i -> "{'id':'" + EX + i + "/x'}")
                        .toArray(String[]::new));
        store.uda().post("/datasets/other", "").is(200);
        store.put("other", "{'id':'" + EX + "5/y','refs':{'rdf:type':'urn:kind'}}");

        TestResponse many = store.uda().get("/datasets/d/changes");

        assertThat(many.json().get(0).get("namespaces")).hasSize(1_000);
        assertThat(many.ids()).startsWith("ns3:x").endsWith(EX + "1199/x");
        assertThat(store.uda().get("/datasets/other/changes").text())
                .startsWith("[{\"id\":\"@context\",\"namespaces\":{\"ns2\":\"" + Vocabulary.RDF + "\",\"ns8\":\"" + EX
                        + "5/\"}},{\"id\":\"ns8:y\",\"props\":{},\"refs\":{\"ns2:type\":\"urn:kind\"}");
    }

    @Test
    void aDatasetDeletedInMidResponseBreaksTheConnection() throws IOException {
        store.put("d", entities(0, 800, "x".repeat(50_000)));

        try (InputStream slow = TestHttpClient.exchange(
                        store.uda().request("/datasets/d/changes").build(), HttpResponse.BodyHandlers.ofInputStream())
                .body()) {
            store.uda().delete("/datasets/d").is(200);

            assertThatThrownBy(slow::readAllBytes).isInstanceOf(IOException.class);
        }
    }
}
