package dev.millrace.acceptance.cluster;

import dev.millrace.acceptance.harness.TestResources;
import java.io.File;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;
import java.time.Duration;
import java.util.Map;
import java.util.stream.Stream;

/** The wall clock of a process, shifted by libfaketime. Its monotonic clock stays true, as when NTP steps a host. */
public final class FakeClock {
    private final Path offsetFile = TestResources.directory().resolve("offset");

    public FakeClock() {
        set(Duration.ZERO);
    }

    /** The process notices within about a second. */
    public void set(Duration offset) {
        try {
            Path next = Files.writeString(offsetFile.resolveSibling("next"), "%+d%n".formatted(offset.toSeconds()));
            Files.move(next, offsetFile, StandardCopyOption.ATOMIC_MOVE);
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }

    public Map<String, String> environment() {
        return Map.of(
                "LD_PRELOAD", library(),
                "FAKETIME_TIMESTAMP_FILE", offsetFile.toString(),
                "FAKETIME_CACHE_DURATION", "1",
                "FAKETIME_DONT_FAKE_MONOTONIC", "1",
                // With libfaketime's workaround for glibc enabled, the JVM's timed waits return at once.
                "FAKETIME_FORCE_MONOTONIC_FIX", "0",
                "NO_FAKE_STAT", "1");
    }

    private static String library() {
        return Stream.concat(
                        Stream.of(new File("/usr/lib"), new File("/usr/lib64"), new File("/usr/local/lib")),
                        Stream.of(new File("/usr/lib").listFiles()))
                .map(directory -> new File(directory, "faketime/libfaketimeMT.so.1"))
                .filter(File::isFile)
                .findFirst()
                .orElseThrow(() -> new IllegalStateException("install libfaketime, as .ci/run does"))
                .toString();
    }
}
