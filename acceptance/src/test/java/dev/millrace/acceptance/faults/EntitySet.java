package dev.millrace.acceptance.faults;

import static dev.millrace.acceptance.harness.TestStore.EX;
import static org.assertj.core.api.Assertions.assertThat;

import dev.millrace.acceptance.harness.TestHttpClient;
import dev.millrace.acceptance.harness.TestResponse;
import dev.millrace.acceptance.harness.TestStore;
import dev.millrace.acceptance.harness.Wait;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.atomic.AtomicReference;
import java.util.function.Supplier;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.apache.kafka.common.TopicPartition;
import tools.jackson.databind.JsonNode;

/** The entities e0, e1, … of one dataset. Each write gives all of them the same value, in one request. */
record EntitySet(TestStore store, String dataset, int size) {
    /** Creates the dataset in a new store. */
    static EntitySet create(TestHttpClient hub, String store, int size) {
        return new EntitySet(TestStore.create(hub, store, "data"), "data", size);
    }

    /** Retries a request while the status is 503. */
    static TestResponse awaitAnswer(Supplier<TestResponse> request) {
        AtomicReference<TestResponse> last = new AtomicReference<>();
        Wait.untilAsserted(() -> {
            last.set(request.get());
            assertThat(last.get().status()).as(last.get().text()).isNotEqualTo(503);
        });
        return last.get();
    }

    /** The same entities through another node. */
    EntitySet on(TestHttpClient hub) {
        return new EntitySet(TestStore.on(hub, store.name()), dataset, size);
    }

    TopicPartition partition() {
        JsonNode description = awaitAnswer(() -> store.uda().get("/datasets/" + dataset))
                .is(200)
                .json();
        return new TopicPartition(description.get("topic").asString(), 0);
    }

    TestResponse tryWrite(String value) {
        String[] entities = IntStream.range(0, size)
                .mapToObj(i -> "{'id':'e" + i + "','props':{'value':'" + value + "'}}")
                .toArray(String[]::new);
        return store.uda().post("/datasets/" + dataset + "/entities", TestStore.body(entities));
    }

    /** Sends the request until it is acknowledged. */
    void write(String value) {
        awaitAnswer(() -> tryWrite(value)).is(200);
    }

    TestResponse changes(String parameters) {
        return awaitAnswer(() -> store.changes(dataset, parameters));
    }

    /** The number of entities per latest value, according to the feed. */
    Map<String, Long> valuesInFeed() {
        return countLatest(changes("").entities());
    }

    /** The number of entities per value, according to a listing from the views. */
    Map<String, Long> valuesInViews() {
        return countLatest(awaitAnswer(() -> store.uda().get("/datasets/" + dataset + "/entities?expand=true"))
                .entities());
    }

    /** The number of entities per value, according to one lookup for each. */
    Map<String, Long> valuesInLookups() {
        return countLatest(IntStream.range(0, size)
                .mapToObj(i -> awaitAnswer(
                        () -> store.wod().get("/datasets/" + dataset + "/entities?expand=true&id=" + EX + "e" + i)))
                .flatMap(answer -> answer.entities().stream())
                .toList());
    }

    /** The expected counts when every entity has this value. */
    Map<String, Long> all(String value) {
        return Map.of(value, (long) size);
    }

    private static Map<String, Long> countLatest(List<JsonNode> versions) {
        Map<String, String> latest = new HashMap<>();
        versions.forEach(version -> latest.put(
                TestResponse.id(version), version.findValue(EX + "value").asString()));
        return latest.values().stream().collect(Collectors.groupingBy(value -> value, Collectors.counting()));
    }
}
