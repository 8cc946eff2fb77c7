package dev.millrace.acceptance.harness;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;

/** A process that runs the built jar, with its output in a file. It is killed when the test JVM exits. */
public final class JarProcess implements AutoCloseable {
    public static final Path PATH = Path.of(System.getProperty("millrace.jar"));

    private final Process process;
    private final Path output;

    /** Runs the jar {@link ExtractedJar}. */
    public JarProcess(String heap, Map<String, String> environment, List<String> arguments) {
        this(ExtractedJar.options(), heap, environment, arguments);
    }

    /** Runs a jar as users do. */
    public JarProcess(Path jar, String heap, Map<String, String> environment, List<String> arguments) {
        this(List.of("-jar", jar.toString()), heap, environment, arguments);
    }

    /** Quick starts matter more to tests than peak speed, so the optimising compiler is off. */
    JarProcess(List<String> options, String heap, Map<String, String> environment, List<String> arguments) {
        List<String> command = new ArrayList<>(List.of(
                Path.of(System.getProperty("java.home"), "bin", "java").toString(),
                "-Xmx" + heap,
                "-XX:TieredStopAtLevel=1",
                "-XX:+UseSerialGC",
                "-Dsun.misc.unsafe.memory.access=allow"));
        command.addAll(options);
        command.addAll(arguments);
        Path folder = TestResources.directory();
        output = folder.resolve("output");
        ProcessBuilder builder = new ProcessBuilder(command)
                .directory(folder.toFile())
                .redirectErrorStream(true)
                .redirectOutput(output.toFile());
        builder.environment().keySet().removeIf(name -> name.startsWith("MILLRACE_"));
        builder.environment().putAll(environment);
        try {
            process = builder.start();
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
        TestResources.closeAtExit(this);
    }

    /** The jar of the last release. A test that needs it fails without it. */
    public static Path earlier() {
        String file = System.getProperty("millrace.earlier.jar");
        assertThat(file)
                .as("the property millrace.earlier.jar, which .ci/run sets")
                .isNotBlank();
        assertThat(Path.of(file)).isRegularFile();
        return Path.of(file).toAbsolutePath();
    }

    /** Runs another Java program. The options end with its main class. */
    public static JarProcess program(List<String> options, String heap, String... arguments) {
        return new JarProcess(options, heap, Map.of(), List.of(arguments));
    }

    public static JarProcess run(String... arguments) {
        return new JarProcess("1g", Map.of(), List.of(arguments));
    }

    public String output() {
        try {
            return new String(Files.readAllBytes(output), UTF_8);
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }

    public Process process() {
        return process;
    }

    public void awaitOutput(String text) {
        Wait.untilAsserted(() -> assertThat(!process.isAlive() || output().contains(text))
                .as("%s in the output:%n%s", text, output())
                .isTrue());
        assertThat(output()).contains(text);
    }

    public int awaitExit() {
        Wait.until("the end of the process", () -> !process.isAlive());
        return process.exitValue();
    }

    /** Sends a signal such as STOP or CONT to this process, or to one that it started. */
    public void signal(ProcessHandle target, String name) {
        assertThat(target.pid() == process.pid() || process.descendants().anyMatch(target::equals))
                .isTrue();
        try {
            new ProcessBuilder("sh", "-c", "kill -" + name + " " + target.pid())
                    .start()
                    .onExit()
                    .join();
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }

    /** Kills the process and its descendants with SIGKILL. */
    @Override
    public void close() {
        if (!process.isAlive()) {
            // Another process may have reused the pid, and onExit would wait for that one.
            return;
        }
        List<ProcessHandle> started = process.descendants().toList();
        process.destroyForcibly().onExit().join();
        started.forEach(ProcessHandle::destroyForcibly);
    }
}
