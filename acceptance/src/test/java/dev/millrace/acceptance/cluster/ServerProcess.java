package dev.millrace.acceptance.cluster;

import dev.millrace.acceptance.harness.JarProcess;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.Collectors;

/** A server that a test stops, pauses and starts again on the same directory. */
public abstract class ServerProcess {
    private final String name;
    private final List<JarProcess> runs = new ArrayList<>();

    ServerProcess(String name) {
        this.name = name;
    }

    abstract JarProcess run();

    abstract String readyMessage();

    /** Starts it, and does not wait. */
    public void launch() {
        runs.add(run());
    }

    public void awaitReady() {
        current().awaitOutput(readyMessage());
    }

    public void start() {
        launch();
        awaitReady();
    }

    /** Sends SIGTERM, and waits for the process to exit. */
    public void stop() {
        current().process().destroy();
        current().awaitExit();
    }

    public void kill() {
        runs.forEach(JarProcess::close);
    }

    public void pause() {
        current().signal(current().process().toHandle(), "STOP");
    }

    public void resume() {
        current().signal(current().process().toHandle(), "CONT");
    }

    /** Fails if the process has exited unexpectedly. */
    void checkRunning() {
        Process process = current().process();
        if (!process.isAlive()) {
            throw new IllegalStateException(name + " ended with exit code " + process.exitValue());
        }
    }

    /** The output of all its runs. */
    public String log() {
        return runs.stream().map(JarProcess::output).collect(Collectors.joining("--- next run ---\n"));
    }

    void saveLog(Path directory) throws IOException {
        Files.writeString(Files.createDirectories(directory).resolve(name + ".log"), log());
    }

    private JarProcess current() {
        return runs.get(runs.size() - 1);
    }

    @Override
    public String toString() {
        return name;
    }
}
