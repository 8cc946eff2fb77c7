package dev.millrace.acceptance.console;

import static org.assertj.core.api.Assertions.assertThat;
import static org.junit.jupiter.api.Assertions.fail;
import static org.junit.jupiter.api.Assumptions.abort;

import dev.millrace.acceptance.harness.TestResources;
import java.io.File;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.concurrent.TimeUnit;
import java.util.stream.Stream;

/** Node and Chromium. Where one is missing a test is skipped, or fails if {@code -Dconsole.required} was given. */
final class ConsoleTools {
    private static final Path PACKAGE =
            Path.of("..", "console").toAbsolutePath().normalize();
    private static final Runtime.Version OLDEST_NODE = Runtime.Version.parse("20.19");

    private ConsoleTools() {}

    static Path chromium() {
        String chosen = System.getenv("CHROMIUM");
        return chosen != null
                ? Path.of(chosen)
                : onPath("chromium", "chromium-browser", "google-chrome")
                        .orElseGet(() -> missing("Chromium is not on the PATH, and CHROMIUM does not name it"));
    }

    /** Installs the locked packages, unless that has been done since the lock file changed. */
    static void prepareNode() throws IOException, InterruptedException {
        if (onPath("node").isEmpty() || onPath("npm").isEmpty()) {
            missing("node and npm are not on the PATH");
        }
        String version =
                run(Map.of(), "node", "--print", "process.versions.node").strip();
        if (Runtime.Version.parse(version.replaceFirst("(\\.0)+$", "")).compareTo(OLDEST_NODE) < 0) {
            missing("Node " + version + " is older than " + OLDEST_NODE);
        }
        if (modified("node_modules/.package-lock.json") < modified("package-lock.json")) {
            run(Map.of(), "npm", "ci", "--ignore-scripts");
        }
    }

    /** Runs a command in the console's package, asserts that it succeeds, and gives its output. */
    static String run(Map<String, String> environment, String... command) throws IOException, InterruptedException {
        Path log = TestResources.directory().resolve("output");
        ProcessBuilder builder = new ProcessBuilder(command)
                .directory(PACKAGE.toFile())
                .redirectErrorStream(true)
                .redirectOutput(log.toFile());
        builder.environment().putAll(environment);
        Process process = builder.start();
        if (!process.waitFor(10, TimeUnit.MINUTES)) {
            process.descendants().forEach(ProcessHandle::destroyForcibly);
            process.destroyForcibly().waitFor();
        }
        String output = Files.readString(log);
        assertThat(process.exitValue()).as("%s%n%s", List.of(command), output).isZero();
        return output;
    }

    private static long modified(String file) {
        return PACKAGE.resolve(file).toFile().lastModified();
    }

    private static Optional<Path> onPath(String... names) {
        String[] folders = Objects.toString(System.getenv("PATH"), "").split(File.pathSeparator);
        return Stream.of(names)
                .flatMap(name -> Stream.of(folders).map(folder -> Path.of(folder, name)))
                .filter(Files::isExecutable)
                .findFirst();
    }

    private static Path missing(String reason) {
        if (Boolean.getBoolean("console.required")) {
            return fail("The console's checks are required, but " + reason);
        }
        System.err.println("Skipping a check of the console: " + reason);
        return abort(reason);
    }
}
