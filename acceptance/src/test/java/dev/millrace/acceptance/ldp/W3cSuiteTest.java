package dev.millrace.acceptance.ldp;

import static org.assertj.core.api.Assertions.assertThat;

import dev.millrace.acceptance.harness.JarProcess;
import java.io.File;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.TimeUnit;
import java.util.stream.Stream;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/**
 * The W3C's own suite, against a hub on loopback. It does not count a failed set-up as a failure, so the test asserts
 * exact counts.
 */
@Tag("ldp")
class W3cSuiteTest {
    private static final Path SUITE =
            JarProcess.PATH.resolve("../../../acceptance/ldp-suite/target").normalize();

    @ParameterizedTest
    @CsvSource({"Basic, 94", "Direct, 100", "Indirect, 93"})
    void passesEveryTestThatAppliesToAServerWhichStoresAnyTriple(String kind, int passed, @TempDir Path folder)
            throws Exception {
        LdpClient site = LdpClient.fresh();
        String inserted = kind.equals("Indirect") ? "<> ldp:insertedContentRelation ex:topic ." : "";
        site.as(kind + "Container").put("container/", inserted).is(201);
        site.create("container/", "<> ex:topic <#it> .");
        site.as("Resource").put("claims", "<> a ldp:BasicContainer .").is(201);

        List<String> command = new ArrayList<>(List.of(
                Path.of(System.getProperty("java.home"), "bin", "java").toString(),
                "-XX:TieredStopAtLevel=1",
                "-XX:+UseSerialGC"));
        Stream.of("java.lang", "java.lang.reflect", "java.util", "java.net", "java.io", "sun.net.spi")
                .forEach(name -> command.add("--add-opens=java.base/" + name + "=ALL-UNNAMED"));
        command.addAll(List.of(
                "-cp",
                SUITE.resolve("classes")
                        + File.pathSeparator
                        + Files.readString(SUITE.resolve("classpath")).strip(),
                "dev.millrace.ldpsuite.SuiteLauncher",
                kind,
                site.url("container/"),
                site.url("claims"),
                folder.toString()));
        Path output = folder.resolve("output");
        Process suite = new ProcessBuilder(command)
                .directory(folder.toFile())
                .redirectErrorStream(true)
                .redirectOutput(output.toFile())
                .start();
        try {
            assertThat(suite.waitFor(2, TimeUnit.MINUTES)).isTrue();
        } finally {
            suite.destroyForcibly();
        }
        assertThat(Files.readString(output)).contains("Result: " + passed + " passed, 0 failed, 18 skipped");
    }
}
