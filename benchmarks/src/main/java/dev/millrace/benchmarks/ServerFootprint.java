package dev.millrace.benchmarks;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.IOException;
import java.io.InputStream;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.stream.Stream;

/** The memory and disk space that a local server uses. */
final class ServerFootprint {
    private ServerFootprint() {}

    /** The peak resident set size of a process, as Linux reports it. */
    static long peakMegabytes(long pid) {
        try (Stream<String> status = Files.lines(Path.of("/proc", Long.toString(pid), "status"))) {
            return status.filter(line -> line.startsWith("VmHWM:"))
                            .mapToLong(line -> Long.parseLong(line.replaceAll("\\D", "")))
                            .sum()
                    / 1024;
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }

    /** The allocated blocks, from {@code du}. File lengths would mislead, since servers keep large sparse files. */
    static long diskMegabytes(Path directory) {
        try (InputStream du = new ProcessBuilder(
                        "du", "-sk", directory.toAbsolutePath().toString())
                .start()
                .getInputStream()) {
            return Long.parseLong(new String(du.readAllBytes(), UTF_8).split("\\s")[0]) / 1024;
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }
}
