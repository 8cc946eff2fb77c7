package dev.millrace.formats.input;

import static java.util.Objects.requireNonNullElse;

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
 * A private temporary directory for one import, created on first use. It is deleted on close, or by a shutdown hook if
 * the process is stopped first.
 */
public final class ScratchDirectory implements Closeable {
    private static final long MAX_INDEX_MEMORY_BYTES = 48 << 20;

    private final Deque<ScratchIndex> indexes = new ArrayDeque<>();
    private final Thread shutdownHook = new Thread(this::delete);
    private @Nullable Path directory;
    private int nextName;

    synchronized Path newPath() throws IOException {
        if (directory == null) {
            directory = Files.createTempDirectory("millrace-import");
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
        ScratchIndex index = new ScratchIndex(
                this, Math.min(MAX_INDEX_MEMORY_BYTES, Runtime.getRuntime().maxMemory() / 12));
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
