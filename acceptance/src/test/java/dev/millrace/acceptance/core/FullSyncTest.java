package dev.millrace.acceptance.core;

import static dev.millrace.acceptance.harness.TestResponse.tree;
import static dev.millrace.acceptance.harness.TestStore.names;
import static org.assertj.core.api.Assertions.assertThat;

import dev.millrace.acceptance.harness.TestHttpClient;
import dev.millrace.acceptance.harness.TestHub;
import dev.millrace.acceptance.harness.TestResponse;
import dev.millrace.acceptance.harness.TestStore;
import java.util.List;
import java.util.stream.Stream;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;

@Tag("core")
class FullSyncTest {
    private final TestStore store = TestHub.shared().store("d");

    /** One request of a sync. {@code marks} may hold "start" and "end". */
    static TestResponse sync(TestStore store, String dataset, String id, String marks, String... entities) {
        TestHttpClient http = store.uda().with("universal-data-api-full-sync-id", id);
        for (String mark : List.of("start", "end")) {
            http = marks.contains(mark) ? http.with("universal-data-api-full-sync-" + mark, "true") : http;
        }
        return http.post("/datasets/" + dataset + "/entities", TestStore.body(entities));
    }

    private TestResponse sync(String id, String marks, String... ids) {
        return sync(
                store,
                "d",
                id,
                marks,
                Stream.of(ids).map(name -> "{'id':'" + name + "'}").toArray(String[]::new));
    }

    private List<String> live() {
        return names(store.uda().get("/datasets/d/entities?expand=true"));
    }

    @BeforeEach
    void fill() {
        store.put("d", "{'id':'a'}", "{'id':'b'}", "{'id':'c'}", "{'id':'d'}");
    }

    @Test
    void theEndDeletesExactlyWhatWasNotSeenAndPlainWritesCountAsSeen() {
        sync("1", "start", "a").is(200);
        store.put("d", "{'id':'b'}", "{'id':'plain'}");
        sync("1", "", "new").is(200);

        assertThat(sync("1", "end", "c").json())
                .isEqualTo(tree("{'received':1,'changed':0,'unchanged':1,'deleted':1}"));
        assertThat(live()).containsExactly("a", "b", "c", "new", "plain");
    }

    @Test
    void aRepeatedStartOrEndIsHarmless() {
        sync("1", "start", "a").is(200);
        sync("1", "", "b").is(200);
        sync("1", "start", "a").is(200);
        sync("1", "end").is(200);
        store.put("d", "{'id':'later'}");
        sync("1", "end").is(200);

        assertThat(live()).containsExactly("a", "b", "later");
    }

    @Test
    void aSecondEndWithOtherEntitiesIsRefusedAndARetryIsNot() {
        sync("1", "start", "a").is(200);
        sync("1", "end", "b").is(200);

        sync("1", "end", "b", "lost").refused(410, "already ended");
        sync("1", "end", "a").is(200);
        store.put("d", "{'id':'b','props':{'n':2}}");
        sync("1", "end", "b").is(200);

        assertThat(live()).containsExactly("a", "b");
    }

    @Test
    void aNewStartReplacesARunningSyncAndForgetsWhatItSaw() {
        sync("1", "start", "a").is(200);
        sync("2", "start", "b").is(200);

        sync("1", "end", "x").refused(409, "replaced");
        sync("2", "end").is(200);
        assertThat(live()).containsExactly("b");
    }

    @Test
    void anUnknownSyncStoresAndDeletesNothing() {
        sync("1", "", "x").refused(410, "'1'");
        sync("1", "end", "x").refused(410);
        store.uda()
                .with("universal-data-api-full-sync-end", "true")
                .post("/datasets/d/entities", "[]")
                .refused(400, "full-sync-id");

        assertThat(live()).containsExactly("a", "b", "c", "d");
    }

    @Test
    void oneRequestMayStartAndEndAndItsIdMayBeUsedAgain() {
        sync("nightly", "start end", "a", "b").is(200);
        sync("nightly", "start end", "a").is(200);

        assertThat(live()).containsExactly("a");
    }
}
