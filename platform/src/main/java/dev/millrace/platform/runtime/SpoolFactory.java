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
    private final long capacity;
    private final AtomicLong budget;

    /** Files that an earlier process left in the directory are removed. */
    public SpoolFactory(Path directory, long memoryBytes) {
        this.directory = directory;
        this.capacity = memoryBytes;
        this.budget = new AtomicLong(memoryBytes);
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

    /** Whether so much is spooled that only small spools stay in memory. */
    public boolean isLow() {
        return budget.get() < capacity / 4;
    }

    /** The last quarter is for small spools, so that slow clients do not send every request to the disk. */
    boolean reserve(int bytes, boolean small) {
        if (budget.addAndGet(-bytes) >= (small ? 0 : capacity / 4)) {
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
