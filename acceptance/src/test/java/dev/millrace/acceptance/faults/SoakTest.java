package dev.millrace.acceptance.faults;

import static org.assertj.core.api.Assertions.assertThat;

import dev.millrace.acceptance.harness.JarProcess;
import dev.millrace.acceptance.harness.TestHub;
import dev.millrace.acceptance.harness.Wait;
import java.util.List;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;

/** A short run of the soak benchmark, in the least heap for the default limits. It checks answers, not times. */
@Tag("faults")
class SoakTest {
    @Test
    @Timeout(900)
    void theHubSurvivesAndEveryAnswerIsRightOrRefusedForMemory() throws InterruptedException {
        try (TestHub hub = new TestHub("--no-fsync").heap("512m").start();
                JarProcess soak = JarProcess.program(
                        List.of("-jar", System.getProperty("millrace.benchmarks.jar")),
                        "3g",
                        "soak",
                        hub.http().base(),
                        "--seconds",
                        "20",
                        "--clients",
                        "20")) {
            assertThat(soak.process().waitFor())
                    .as("%s%n%s", soak.output(), hub.jar().output())
                    .isZero();
            assertThat(hub.jar().output()).doesNotContain("OutOfMemoryError", "A request failed", "A response failed");
            Wait.untilAsserted(() -> assertThat(hub.data().resolve("spool")).isEmptyDirectory());
        }
    }
}
