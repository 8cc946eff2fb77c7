package dev.millrace.acceptance.console;

import static org.assertj.core.api.Assertions.assertThat;

import dev.millrace.acceptance.harness.TestHttpClient;
import dev.millrace.acceptance.harness.TestHub;
import dev.millrace.acceptance.harness.TestResponse;
import java.util.Map;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.condition.DisabledIfSystemProperty;

/** How the console is served, and its own checks, which are in {@code console/package.json}. */
@Tag("console")
class ConsoleTest {
    private static final String SECRET = "a secret with spaces & a + in it";

    @Test
    @DisabledIfSystemProperty(named = "quick", matches = ".*", disabledReason = "-Dquick leaves the linters out")
    void theSourceIsFormattedWellTypedAndLintFree() throws Exception {
        ConsoleTools.prepareNode();
        ConsoleTools.run(Map.of(), "npm", "run", "check");
    }

    @Test
    void itWorksInChromium() throws Exception {
        String chromium = ConsoleTools.chromium().toString();
        ConsoleTools.prepareNode();
        try (TestHub secured = new TestHub("--no-fsync")
                .environment("MILLRACE_ADMIN_SECRET", SECRET)
                .launch()) {
            TestHttpClient open = TestHub.shared().http();
            TestHttpClient closed = secured.awaitReady().http();
            Map<String, String> environment = Map.of(
                    "CHROMIUM",
                    chromium,
                    "CONSOLE_HUB",
                    open.base(),
                    "CONSOLE_SECURED_HUB",
                    closed.base(),
                    "CONSOLE_ADMIN_SECRET",
                    SECRET);
            String report = ConsoleTools.run(environment, "npm", "test");
            System.out.println(report);
            assertThat(report).containsPattern("pass [1-9]").contains("skipped 0");
        }
    }

    @Test
    void aBrowserIsSentToTheConsoleAndAProgramIsNot() {
        TestHttpClient http = TestHub.shared().http();
        TestResponse browser =
                http.with("Accept", "text/html,*/*;q=0.8").get("/").is(302);
        assertThat(browser.header("Location")).isEqualTo("console/");
        assertThat(browser.header("Vary")).isEqualTo("Accept");
        assertThat(http.get("/console").is(302).header("Location")).isEqualTo("console/");
        assertThat(http.with("Accept", "*/*").get("/").is(200).text()).contains("openapi.json");
    }

    @Test
    void filesComeUnderAStrictPolicyAndAreRevalidated() {
        TestHttpClient http = TestHub.shared().http();
        assertThat(http.get("/console/").is(200).header("Content-Security-Policy"))
                .contains("default-src 'none'", "script-src 'self';", "frame-ancestors 'none'")
                .doesNotContain("unsafe");
        TestResponse script = http.get("/console/main.js").is(200);
        assertThat(script.header("Content-Type")).startsWith("text/javascript");
        TestHttpClient caching = http.with("If-None-Match", script.header("ETag"));
        caching.get("/console/main.js").is(304);
        caching.get("/console/shell.js").is(200);
    }

    @Test
    void nothingElseInTheJarIsServed() {
        for (String name : new String[] {"../millrace.properties", "%2e%2e/logback.xml", "main.ts", "ui/", "none.js"}) {
            TestHub.shared().http().get("/console/" + name).refused(404, "the console has no file");
        }
    }
}
