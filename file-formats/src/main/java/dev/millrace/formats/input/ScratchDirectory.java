package dev.millrace.formats.input;

import static java.util.Objects.requireNonNullElse;

import dev.millrace.schemas.problem.Limits;
import java.io.Closeable;
import java.io.File;
import java.io.IOException;
import java.io.InputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayDeque;
import java.util.Deque;
import org.jspecify.annotations.Nullable;

/**
 * A private temporary directory for one import or export, created on first use. It is deleted on close, or by a shutdown hook if
 * the process is stopped first.
 */
public final class ScratchDirectory implements Closeable {
    private static final long MAX_INDEX_MEMORY_BYTES = 48 << 20;

    private final Deque<ScratchIndex> indexes = new ArrayDeque<>();
    private final Thread shutdownHook = new Thread(this::delete);
    private @Nullable Path directory;
    private int nextName;
    private final @Nullable Path parent;
    private final long indexMemoryBytes;
    private final long maxUnpackedBytes;
    private final MemoryMeter meter;

    /** For a process that does nothing else, in the system's folder for temporary files. */
    public ScratchDirectory() {
        this(
                null,
                Math.min(MAX_INDEX_MEMORY_BYTES, Runtime.getRuntime().maxMemory() / 12),
                Long.MAX_VALUE,
                MemoryMeter.NONE);
    }

    /**
     * For a server.
     *
     * @param indexMemoryBytes the size at which an index spills to disk
     * @param maxUnpackedBytes the most that a compressed file may hold
     */
    public ScratchDirectory(@Nullable Path parent, long indexMemoryBytes, long maxUnpackedBytes, MemoryMeter meter) {
        this.parent = parent;
        this.indexMemoryBytes = indexMemoryBytes;
        this.maxUnpackedBytes = maxUnpackedBytes;
        this.meter = meter;
    }

    public MemoryMeter meter() {
        return meter;
    }

    /** Refuses a file that has unpacked to more than the limit. */
    public void checkUnpacked(long bytes) {
        if (bytes > maxUnpackedBytes) {
            throw new Limits(maxUnpackedBytes, 0, 0, 0, 0).requestTooLarge().at("unpacked");
        }
    }

    /** The name for a new file or folder. */
    public synchronized Path newPath() throws IOException {
        if (directory == null) {
            directory = parent == null
                    ? Files.createTempDirectory("millrace-import")
                    : Files.createTempDirectory(Files.createDirectories(parent), "");
            Runtime.getRuntime().addShutdownHook(shutdownHook);
        }
        return directory.resolve(Integer.toString(nextName++));
    }

    /** Copies a stream into a file, so that it can be read more than once. */
    public Path copy(InputStream in) throws IOException {
        Path copy = newPath();
        Files.copy(in, copy);
        return copy;
    }

    public ScratchIndex newIndex() {
        ScratchIndex index = new ScratchIndex(this, indexMemoryBytes);
        indexes.push(index);
        return index;
    }

    private synchronized void delete() {
        if (directory != null) {
            deleteRecursively(directory.toFile());
        }
    }

    /** Ignores failures, because RocksDB may still be adding and removing files when the shutdown hook runs. */
    private static void deleteRecursively(File file) {
        for (File child : requireNonNullElse(file.listFiles(), new File[0])) {
            deleteRecursively(child);
        }
        file.delete();
    }

    @Override
    public void close() {
        indexes.forEach(ScratchIndex::close);
        delete();
        try {
            Runtime.getRuntime().removeShutdownHook(shutdownHook);
        } catch (IllegalStateException shuttingDown) {
            // The hook is already running, and finds nothing left to delete.
        }
    }
}
