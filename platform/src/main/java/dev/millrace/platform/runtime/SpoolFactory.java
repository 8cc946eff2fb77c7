package dev.millrace.platform.runtime;

import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.concurrent.atomic.AtomicLong;
import java.util.stream.Stream;

/** Creates {@link Spool}s that share one heap budget. */
public final class SpoolFactory {
    private final Path directory;
    private final AtomicLong budget = new AtomicLong(Runtime.getRuntime().maxMemory() / 12);

    /** Files that an earlier process left in the directory are removed. */
    public SpoolFactory(Path directory) {
        this.directory = directory;
        try (Stream<Path> leftovers = Files.list(Files.createDirectories(directory))) {
            for (Path file : leftovers.toList()) {
                Files.delete(file);
            }
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }

    public Spool create() {
        return new Spool(this);
    }

    boolean reserve(int bytes) {
        if (budget.addAndGet(-bytes) >= 0) {
            return true;
        }
        release(bytes);
        return false;
    }

    void release(long bytes) {
        budget.addAndGet(bytes);
    }

    Path newFile() throws IOException {
        return Files.createTempFile(directory, "", ".spool");
    }
}
