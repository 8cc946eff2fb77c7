package dev.millrace.app.cluster;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.millrace.platform.runtime.Deadline;
import dev.millrace.platform.runtime.Threads;
import dev.millrace.schemas.problem.Problem;
import java.io.File;
import java.io.IOException;
import java.io.InputStream;
import java.io.UncheckedIOException;
import java.lang.management.ManagementFactory;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/**
 * One process of a local cluster, restarted whenever it exits. Its directory holds its {@code log} and its {@code pid}.
 * It is not restarted while a file named {@code hold} is there.
 */
final class ClusterProcess {
    private final String name;
    private final Path directory;
    private final List<String> command = new ArrayList<>();
    private final Map<String, String> environment;
    private @Nullable Process process;
    private long logStart;
    private boolean stopped;

    /** Runs the same jar with the same Java and JVM flags as this process. */
    ClusterProcess(String name, Path directory, List<String> arguments, Map<String, String> environment) {
        this.name = name;
        this.directory = directory;
        this.environment = environment;
        command.add(Path.of(System.getProperty("java.home"), "bin", "java").toString());
        command.addAll(ManagementFactory.getRuntimeMXBean().getInputArguments());
        command.addAll(List.of("-jar", System.getProperty("java.class.path")));
        command.addAll(arguments);
    }

    synchronized void keepRunning() {
        if (stopped || (process != null && process.isAlive()) || Files.exists(directory.resolve("hold"))) {
            return;
        }
        try {
            File log = Files.createDirectories(directory).resolve("log").toFile();
            logStart = log.length();
            ProcessBuilder builder = new ProcessBuilder(command)
                    .redirectErrorStream(true)
                    .redirectOutput(ProcessBuilder.Redirect.appendTo(log));
            // The cluster command has already decided these settings.
            builder.environment()
                    .keySet()
                    .removeAll(Set.of("MILLRACE_KAFKA_PORT", "MILLRACE_NODE_URL", "MILLRACE_NO_FSYNC"));
            builder.environment().putAll(environment);
            process = builder.start();
            Files.writeString(directory.resolve("pid"), process.pid() + "\n");
        } catch (IOException e) {
            throw Problem.unavailable("cannot start " + name + " in " + directory + ": " + e.getMessage());
        }
    }

    /** Waits until the current run has printed the text, and throws if the process exits first. */
    void awaitOutput(String text) {
        while (process != null) {
            boolean alive = process.isAlive();
            String output = output();
            if (output.contains(text)) {
                return;
            } else if (!alive) {
                throw Problem.unavailable(name + " did not start: "
                        + output.lines().reduce("it printed nothing", (earlier, last) -> last));
            }
            Threads.sleep(Duration.ofMillis(100));
        }
    }

    private String output() {
        try (InputStream log = Files.newInputStream(directory.resolve("log"))) {
            log.skipNBytes(logStart);
            return new String(log.readAllBytes(), UTF_8);
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }

    /** Stops the processes in parallel, and kills those that exceed the timeout. */
    static void stop(List<ClusterProcess> members, Duration timeout) {
        Deadline deadline = Deadline.after(timeout);
        List<Process> processes =
                members.stream().flatMap(member -> member.askToStop().stream()).toList();
        for (Process process : processes) {
            if (!Threads.awaitDone(process.onExit(), deadline.remaining())) {
                process.destroyForcibly();
            }
        }
    }

    private synchronized Optional<Process> askToStop() {
        stopped = true;
        Optional<Process> running = Optional.ofNullable(process);
        running.ifPresent(Process::destroy);
        return running;
    }
}
