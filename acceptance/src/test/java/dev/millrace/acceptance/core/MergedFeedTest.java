package dev.millrace.acceptance.core;

import static dev.millrace.acceptance.harness.TestStore.EX;
import static dev.millrace.acceptance.harness.TestStore.names;
import static org.assertj.core.api.Assertions.assertThat;

import dev.millrace.acceptance.harness.SseClient;
import dev.millrace.acceptance.harness.TestHub;
import dev.millrace.acceptance.harness.TestResponse;
import dev.millrace.acceptance.harness.TestStore;
import dev.millrace.acceptance.harness.Wait;
import java.io.IOException;
import java.util.Map;
import java.util.Random;
import java.util.TreeMap;
import java.util.concurrent.CompletableFuture;
import java.util.regex.Pattern;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import tools.jackson.databind.JsonNode;

@Tag("core")
class MergedFeedTest {
    private static final int SUBJECTS = 9;

    private final TestStore store = TestHub.shared().store("d0", "d1", "d2");

    /** A subscriber with no merge logic of its own. */
    private final class Follower {
        final String parameters;
        final Map<String, JsonNode> copy = new TreeMap<>();
        String token = "";

        Follower(String parameters) {
            this.parameters = parameters;
        }

        boolean step(int take) {
            TestResponse page =
                    store.wod().get("/changes?expand=true&take=" + take + "&nextdata=" + token + parameters);
            if (page.header("x-wod-full-sync").equals("true")) {
                copy.clear();
            }
            page.entities()
                    .forEach(entity ->
                            copy.compute(TestResponse.id(entity), (id, old) -> entity.has("@deleted") ? null : entity));
            token = page.token();
            return !page.entities().isEmpty();
        }
    }

    @ParameterizedTest
    @CsvSource({"1, ''", "2, &sameas=both", "3, &sameas=both", "4, &sameas=both&dataset=d0&dataset=d2"})
    void aFollowerEndsEqualToTheLookups(long seed, String parameters) {
        Random random = new Random(seed);
        Follower follower = new Follower(parameters);
        for (int step = 1; step <= 90; step++) {
            String links = random.nextInt(3) == 0 ? "'wod:sameas':['s" + random.nextInt(SUBJECTS + 1) + "']" : "";
            store.put(
                    "d" + random.nextInt(3),
                    "{'id':'s" + (1 + random.nextInt(SUBJECTS)) + "','deleted':" + (random.nextInt(4) == 0)
                            + ",'props':{'n':" + step + "},'refs':{" + links + "}}");
            if (random.nextBoolean()) {
                follower.step(1 + random.nextInt(3));
            }
            if (step == 50) {
                store.uda().delete("/datasets/d1").is(200);
                store.uda().post("/datasets/d1", "").is(200);
            }
            if (step % 6 == 0) {
                Wait.until("the end of the feed", () -> !follower.step(50));
                assertThat(follower.copy).as("seed %d, step %d", seed, step).isEqualTo(lookups(parameters));
            }
        }
    }

    /** Looks up the smallest subject of each sameAs cluster. The clusters are computed here from the parts' links. */
    private Map<String, JsonNode> lookups(String parameters) {
        Map<String, JsonNode> expected = new TreeMap<>();
        for (int i = 0; i <= SUBJECTS; i++) {
            String id = EX + "s" + i;
            TestResponse parts = store.query("parts=true&subject=" + id + parameters);
            if (parts.status() == 200) {
                Stream<String> members = Pattern.compile(EX + "s\\d")
                        .matcher(parts.text())
                        .results()
                        .map(match -> match.group());
                if (!parameters.contains("both") || members.allMatch(member -> member.compareTo(id) >= 0)) {
                    expected.put(
                            id,
                            store.query("subject=" + id + parameters).entities().get(0));
                }
            }
        }
        return expected;
    }

    @Test
    void datasetsThatAreCreatedAtOnceResetNobody() throws IOException {
        try (SseClient events = new SseClient(store.uda(), "/changes")) {
            IntStream.range(0, 16)
                    .mapToObj(i -> CompletableFuture.supplyAsync(
                            () -> store.uda()
                                    .post("/datasets/new" + i, "{'partitions':" + (1 + i % 2 * 7) + "}")
                                    .is(200),
                            work -> new Thread(work).start()))
                    .toList()
                    .forEach(CompletableFuture::join);
            store.put("d0", "{'id':'a'}");

            assertThat(events.next().type()).isEqualTo("message");
        }
    }

    @Test
    void aDatasetCreatedLaterJoinsWithoutAResetAndTheFeedIsLive() throws IOException {
        store.put("d0", "{'id':'a','props':{'n':1}}");
        String token = store.uda().get("/changes").token();
        try (SseClient events = new SseClient(store.uda(), "/changes?since=" + token)) {
            store.uda().post("/datasets/later", "").is(200);
            store.put("later", "{'id':'a','props':{'n':2}}");

            assertThat(events.next().data()).contains("\"" + EX + "n\":[1,2]");
        }
        TestResponse page = store.uda().get("/changes?expand=true&since=" + token);
        assertThat(names(page)).containsExactly("a");
        assertThat(page.header("universal-data-api-fullsync")).isNull();
    }
}
