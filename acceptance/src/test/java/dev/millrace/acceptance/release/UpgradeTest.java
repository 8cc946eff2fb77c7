package dev.millrace.acceptance.release;

import static java.util.Objects.requireNonNullElse;
import static org.assertj.core.api.Assertions.assertThat;

import dev.millrace.acceptance.harness.JarProcess;
import dev.millrace.acceptance.harness.TestHub;
import dev.millrace.acceptance.harness.TestResponse;
import java.io.IOException;
import java.io.InputStream;
import java.nio.file.Path;
import java.util.HashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.regex.Pattern;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.yaml.snakeyaml.Yaml;

/**
 * Guards the two promises to users: programs keep working, and stored data opens. The jar in the property
 * {@code millrace.earlier.jar} fills a hub, and this build opens it. Without the property, this build does both.
 */
@Tag("release")
class UpgradeTest {
    private record Step(
            String send,
            List<String> headers,
            String body,
            Integer status,
            List<String> has,
            List<String> lacks,
            Map<String, String> save) {}

    private final TestHub hub = new TestHub("--no-fsync");
    private final Map<String, String> saved = new HashMap<>();

    @Test
    void thisBuildOpensWhatAnEarlierOneWrote() throws IOException {
        Map<String, List<Object>> script;
        try (InputStream yaml = UpgradeTest.class.getResourceAsStream("/release/format-1.yaml")) {
            script = new Yaml().load(yaml);
        }
        try (TestHub running = hub.use(Path.of(System.getProperty("millrace.earlier.jar", JarProcess.PATH.toString())))
                .start()) {
            script.get("fill").forEach(this::run);
            script.get("ask").forEach(this::run);
            running.stop();

            running.use(JarProcess.PATH).start();

            script.get("ask").forEach(this::run);
            script.get("continue").forEach(this::run);
        }
    }

    private void run(Object written) {
        Step step = TestResponse.JSON.convertValue(written, Step.class);
        String[] line = filled(step.send).split(" ");
        TestResponse answer = hub.http()
                .with(requireNonNullElse(step.headers, List.<String>of()).toArray(String[]::new))
                .send(line[0], line[1], filled(requireNonNullElse(step.body, "")))
                .is(requireNonNullElse(step.status, 200));
        StringBuilder whole = new StringBuilder();
        answer.response()
                .headers()
                .map()
                .forEach((name, values) ->
                        whole.append(name.toLowerCase(Locale.ROOT) + ": " + String.join(", ", values) + "\n"));
        whole.append(answer.text());
        if (step.has != null) {
            assertThat(whole).as(step.send).containsSubsequence(step.has);
        }
        if (step.lacks != null) {
            assertThat(whole).as(step.send).doesNotContain(step.lacks);
        }
        requireNonNullElse(step.save, Map.<String, String>of())
                .forEach((name, pattern) -> saved.put(
                        name,
                        Pattern.compile(pattern)
                                .matcher(whole)
                                .results()
                                .findFirst()
                                .orElseThrow()
                                .group(1)));
    }

    private String filled(String text) {
        return Pattern.compile("\\$\\{(\\w+)}").matcher(text).replaceAll(name -> saved.get(name.group(1)));
    }
}
