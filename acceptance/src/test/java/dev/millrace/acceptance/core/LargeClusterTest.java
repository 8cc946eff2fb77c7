package dev.millrace.acceptance.core;

import static dev.millrace.acceptance.harness.TestStore.EX;
import static org.assertj.core.api.Assertions.assertThat;

import dev.millrace.acceptance.harness.SseClient;
import dev.millrace.acceptance.harness.TestHub;
import dev.millrace.acceptance.harness.TestResponse;
import dev.millrace.acceptance.harness.TestStore;
import dev.millrace.acceptance.harness.Wait;
import dev.millrace.schemas.entity.Vocabulary;
import java.io.IOException;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.Set;
import java.util.SortedSet;
import java.util.TreeMap;
import java.util.TreeSet;
import java.util.function.Function;
import java.util.function.IntFunction;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import tools.jackson.databind.JsonNode;

/** The merged feed of sameAs clusters that are large, or too large to be merged. */
@Tag("core")
class LargeClusterTest {
    private static final int LIMIT = 14;
    private static final TestHub SMALL_LIMIT = new TestHub(
                    "--no-fsync", "--max-cluster-members", Integer.toString(LIMIT), "--partitions", "3")
            .heap("512m");

    @BeforeAll
    static void start() {
        SMALL_LIMIT.start();
    }

    @AfterAll
    static void stop() {
        SMALL_LIMIT.close();
    }

    /** A subscriber with no merge logic of its own. */
    private static final class Follower {
        final TestStore store;
        final Map<String, JsonNode> copy = new TreeMap<>();
        String token = "";
        long received;

        Follower(TestStore store) {
            this.store = store;
        }

        boolean step(int limit) {
            TestResponse page = store.uda().get("/changes?expand=true&sameas=both&limit=" + limit + "&since=" + token);
            page.entities().forEach(this::apply);
            token = page.token();
            return !page.entities().isEmpty();
        }

        void apply(JsonNode entity) {
            received++;
            copy.compute(
                    TestResponse.id(entity).replace(EX, ""),
                    (id, old) -> entity.has("deleted") ? null : TestStore.bare(entity));
        }

        Follower toTheEnd(int limit) {
            for (boolean more = true; more; ) {
                more = step(limit);
            }
            return this;
        }
    }

    private static String member(int number, String target) {
        return "{'id':'m" + number + "','props':{'n':" + number + "},'refs':{"
                + (target == null ? "" : "'owl:sameAs':'" + target + "'") + "}}";
    }

    private static void load(TestStore store, int from, int to, int perRequest, IntFunction<String> entity) {
        for (int first = from; first < to; first += perRequest) {
            store.put(
                    "d",
                    IntStream.range(first, Math.min(to, first + perRequest))
                            .mapToObj(entity)
                            .toArray(String[]::new));
        }
    }

    @ParameterizedTest
    @ValueSource(ints = {1, 30})
    void aReplaySendsEachClusterAboutOnce(int clusters) throws IOException {
        TestStore store = TestHub.shared().store("d");
        load(store, 0, 3_000, 100, n -> member(n, "unknown" + n % clusters));
        for (int limit : new int[] {0, 50}) {
            Follower follower = new Follower(store).toTheEnd(limit);
            assertThat(follower.received).isEqualTo(3_000 + clusters);
            assertThat(follower.copy.values())
                    .hasSize(clusters)
                    .allMatch(merged ->
                            merged.path("refs").path(Vocabulary.MEMBERS).size() == 3_000 / clusters + 1);
        }
        try (SseClient events = new SseClient(store.uda(), "/changes?sameas=both")) {
            Set<String> distinct = new HashSet<>();
            for (int i = 0; i < 3_000 + clusters; i++) {
                assertThat(distinct.add(events.next().data())).isTrue();
            }
        }
        load(store, 0, 1_000, 100, n -> member(n, null));
        assertThat(new Follower(store).toTheEnd(50).received).isLessThan(clusters == 1 ? 10_000 : 40_000);
    }

    @Test
    void aClusterThatGrowsPastTheLimitIsSentUnmergedAndReported() {
        TestStore store = TestHub.shared().store("d");
        load(store, 0, 9_950, 5_000, n -> member(n, "unknown"));
        Follower follower = new Follower(store).toTheEnd(0);
        assertThat(follower.copy).hasSize(1);
        load(store, 9_950, 10_100, 30, n -> member(n, "unknown"));
        for (Follower each : List.of(follower.toTheEnd(2_000), new Follower(store).toTheEnd(2_000))) {
            assertThat(each.copy.values())
                    .hasSize(10_100)
                    .allMatch(entity -> entity.path("props")
                            .path(Vocabulary.UNMERGED)
                            .asString()
                            .equals("max-cluster-members"));
            assertThat(each.received).isLessThan(32_000);
        }
        long before = follower.received;
        store.put("d", member(10_100, "unknown"));
        assertThat(follower.toTheEnd(0).received - before).isEqualTo(1);
        assertThat(store.wod().get("/clusters").json())
                .isEqualTo(TestResponse.tree(
                        "[{'members':10102,'mostLinked':'" + EX + "unknown','links':10101,'merged':false}]"));
        Wait.untilAsserted(() -> assertThat(
                        TestHub.shared().http().get("/actuator/prometheus").text())
                .contains("millrace_sameas_oversized_members{store=\"" + store.name() + "\",uri=\"" + EX
                        + "unknown\"} 10102"));
        TestHub.shared().http().delete("/stores/" + store.name()).is(200);
    }

    @ParameterizedTest
    @ValueSource(booleans = {true, false})
    void aStarOrAChainThatIsOversizedFromOneRequestSendsEachMemberOnce(boolean star) {
        TestStore store = SMALL_LIMIT.store("d");
        load(store, 0, 300, 300, n -> member(n, star ? "unknown" : "m" + (n + 1)));
        Follower follower = new Follower(store).toTheEnd(100);
        assertThat(follower.copy).hasSize(300);
        assertThat(follower.received).isEqualTo(300);
    }

    @ParameterizedTest
    @ValueSource(longs = {1, 2})
    void aFollowerEndsRightWhileClustersCrossTheLimitBothWays(long seed) {
        Random random = new Random(seed);
        TestStore store = SMALL_LIMIT.store("d");
        Follower follower = new Follower(store);
        Map<Integer, String> links = new TreeMap<>();
        for (int step = 1; step <= 150; step++) {
            List<String> request = new ArrayList<>();
            for (int i = random.nextInt(3); i >= 0; i--) {
                int number = random.nextInt(30);
                String target =
                        random.nextInt(5) == 0 ? null : random.nextInt(5) < seed % 2 ? "hub" : "m" + random.nextInt(30);
                target = random.nextInt(6) == 0 ? links.get(number) : target;
                links.put(number, target);
                request.add(member(number, target).replace("'n':", "'step':" + step + ",'n':"));
            }
            store.put("d", request.toArray(String[]::new));
            if (random.nextBoolean()) {
                follower.step(1 + random.nextInt(4));
            }
            if (step % 10 == 0) {
                Map<String, String> expected = expected(links);
                assertThat(summary(follower.toTheEnd(5)))
                        .as("seed %d, step %d", seed, step)
                        .isEqualTo(expected);
                assertThat(step % 50 == 0 ? summary(new Follower(store).toTheEnd(20)) : expected)
                        .as("a replay, seed %d, step %d", seed, step)
                        .isEqualTo(expected);
            }
        }
    }

    private static Map<String, String> summary(Follower follower) {
        Map<String, String> summary = new TreeMap<>();
        follower.copy.forEach((id, entity) -> summary.put(
                id,
                entity.path("props").has(Vocabulary.UNMERGED)
                        ? "unmerged"
                        : entity.path("refs")
                                .path(Vocabulary.MEMBERS)
                                .valueStream()
                                .map(JsonNode::asString)
                                .toList()
                                .toString()));
        return summary;
    }

    private static Map<String, String> expected(Map<Integer, String> links) {
        Map<String, SortedSet<String>> clusters = new HashMap<>();
        Function<String, SortedSet<String>> clusterOf =
                id -> clusters.computeIfAbsent(id, unused -> new TreeSet<>(Set.of(id)));
        links.forEach((number, target) -> {
            SortedSet<String> joined = clusterOf.apply("m" + number);
            joined.addAll(target == null ? Set.of() : clusterOf.apply(target));
            joined.forEach(id -> clusters.put(id, joined));
        });
        Map<String, String> expected = new TreeMap<>();
        for (int number : links.keySet()) {
            SortedSet<String> cluster = clusters.get("m" + number);
            if (cluster.size() > LIMIT) {
                expected.put("m" + number, "unmerged");
            } else {
                expected.put(cluster.first(), cluster.size() == 1 ? "[]" : cluster.toString());
            }
        }
        return expected;
    }

    @Test
    void partsThatAreTooLargeToMergeDoNotStopTheFeed() {
        TestStore store = SMALL_LIMIT.store("d0", "d1", "d2", "d3", "d4");
        String numbers = IntStream.range(0, 400_000).mapToObj(Integer::toString).collect(Collectors.joining(","));
        IntStream.range(0, 5).forEach(i -> store.put("d" + i, "{'id':'big','props':{'n" + i + "':[" + numbers + "]}}"));
        store.put("d0", "{'id':'after'}");
        for (String parameters : List.of("", "&sameas=both")) {
            List<JsonNode> entities =
                    store.uda().get("/changes?expand=true" + parameters).entities();
            assertThat(entities.stream()
                            .map(entity -> TestResponse.id(entity).replace(EX, "") + " "
                                    + entity.path("props")
                                            .path(Vocabulary.UNMERGED)
                                            .asString("")))
                    .containsOnly("big memory-budget", "after ");
        }
    }
}
