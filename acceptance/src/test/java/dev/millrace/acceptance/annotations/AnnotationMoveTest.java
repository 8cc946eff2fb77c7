package dev.millrace.acceptance.annotations;

import static org.assertj.core.api.Assertions.assertThat;

import dev.millrace.acceptance.harness.TestHub;
import dev.millrace.acceptance.harness.TestResponse;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;

@Tag("annotations")
class AnnotationMoveTest {
    private static final String PUBLIC_URL = "https://notes.example/hub";

    @Test
    void afterACrashEverythingIsThereThroughANodeWithAnotherUrlAndNoShards() {
        try (TestHub hub = new TestHub("--no-fsync").start()) {
            assertThat(hub.http()
                            .get("/w3c/services/search?q=x")
                            .is(200)
                            .json()
                            .path("total")
                            .asInt())
                    .isZero();
            TestAnnotationContainer before = TestAnnotationContainer.create(hub.http(), "{}");
            before.add("one", "'target':'~1'");
            before.add("gone", "'target':'~2'");
            String tag = before.put("one", "'target':'~2#t=5'").header("ETag");
            hub.http().delete(before.path() + "gone").is(204);

            hub.jar().close();
            hub.start();
            try (TestHub other = new TestHub(
                            "--kafka",
                            hub.kafka(),
                            "--topic-prefix",
                            hub.topicPrefix(),
                            "--roles",
                            "query",
                            "--public-url",
                            PUBLIC_URL)
                    .start()) {
                TestAnnotationContainer shelf = before.as(other.http());
                assertThat(TestResponse.id(shelf.get("one").json())).isEqualTo(PUBLIC_URL + shelf.path() + "one");
                assertThat(shelf.get("one").header("ETag")).isEqualTo(tag);
                assertThat(shelf.get("").is(200).text())
                        .doesNotContain(hub.http().base());
                assertThat(shelf.get("?page=5").is(200).json().path("items")).isEmpty();
                assertThat(shelf.search("?target=~2&t=9")).containsExactly("one");
                assertThat(shelf.search("?target=~2&t=,4")).isEmpty();
                assertThat(shelf.statistics("target", "id")).containsExactly("2=1");
            }
        }
    }
}
