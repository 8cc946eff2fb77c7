package dev.millrace.acceptance.harness;

import static org.assertj.core.api.Assertions.assertThat;

import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;

/**
 * The built jar, extracted, with a class-data sharing archive. That halves the start-up time, and the tests start
 * dozens of hubs.
 */
final class ExtractedJar {
    private static final Path FOLDER = TestResources.directory().resolve("unpacked");
    private static final Path ARCHIVE = FOLDER.resolve("classes.jsa");
    private static final List<String> JAR = List.of(
            "-Xlog:disable",
            "-jar",
            FOLDER.resolve(JarProcess.PATH.getFileName()).toString());

    static {
        JarProcess unpacking = new JarProcess(
                List.of("-Djarmode=tools", "-jar", JarProcess.PATH.toString()),
                "1g",
                Map.of(),
                List.of("extract", "--destination", FOLDER.toString()));
        assertThat(unpacking.awaitExit()).as(unpacking.output()).isZero();
        JarProcess training = new JarProcess(
                with("-XX:ArchiveClassesAtExit="),
                "1g",
                Map.of(),
                List.of("serve", "--port=0", "--no-fsync", "--demo"));
        training.awaitOutput("Try:");
        training.process().destroy();
        training.awaitExit();
    }

    private ExtractedJar() {}

    /** The arguments of {@code java} that run it. */
    static List<String> options() {
        return with("-XX:SharedArchiveFile=");
    }

    private static List<String> with(String archiveOption) {
        return Stream.concat(Stream.of(archiveOption + ARCHIVE), JAR.stream()).toList();
    }
}
