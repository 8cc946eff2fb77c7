package dev.millrace.acceptance.annotations;

import static org.assertj.core.api.Assertions.assertThat;

import dev.millrace.acceptance.harness.Answer;
import dev.millrace.acceptance.harness.TestHub;
import java.util.Map;
import org.junit.jupiter.api.Test;

class MoveTest {
    @Test
    void afterACrashAndAMoveEverythingIsUnderTheNewUrl() {
        Map<String, String> environment = Map.of("MILLRACE_PUBLIC_URL", "https://notes.example/hub");
        try (TestHub hub = new TestHub("--no-fsync").start()) {
            assertThat(hub.http()
                            .get("/w3c/services/search?q=x")
                            .is(200)
                            .json()
                            .path("total")
                            .asInt())
                    .isZero();
            Shelf shelf = Shelf.create(hub.http(), "{}");
            shelf.add("one", "'target':'~1'");
            shelf.add("gone", "'target':'~2'");
            String tag = shelf.put("one", "'target':'~2'").header("ETag");
            hub.http().delete(shelf.path() + "gone").is(204);

            hub.jar().close();
            environment.forEach(hub::environment);
            hub.start();

            assertThat(Answer.id(shelf.get("one").json()))
                    .isEqualTo("https://notes.example/hub" + shelf.path() + "one");
            assertThat(shelf.get("one").header("ETag")).isEqualTo(tag);
            assertThat(shelf.get("").text()).doesNotContain(hub.http().base());
            assertThat(shelf.search("?target=~2")).containsExactly("one");
            assertThat(shelf.statistics("target", "id")).containsExactly("2=1");
        }
    }
}
