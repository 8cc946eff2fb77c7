package dev.millrace.acceptance.harness;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.junit.jupiter.api.Assumptions.assumeTrue;

import java.io.IOException;
import java.io.InputStream;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.zip.GZIPInputStream;

/** The public data sets of {@code docs/testing.md}. A test whose file is absent is skipped. */
public final class RealData {
    private RealData() {}

    public static Path path(String name) {
        Path path = Path.of(System.getProperty("millrace.test.data"), name);
        assumeTrue(
                Files.exists(path),
                () -> "skipped: " + path.normalize()
                        + " is absent; -Dmillrace.test.data names the folder of real data");
        return path;
    }

    /** A file's text, decompressed if its name ends in {@code .gz}. */
    public static String text(String name) {
        try (InputStream file = Files.newInputStream(path(name));
                InputStream in = name.endsWith(".gz") ? new GZIPInputStream(file) : file) {
            return new String(in.readAllBytes(), UTF_8);
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }
}
