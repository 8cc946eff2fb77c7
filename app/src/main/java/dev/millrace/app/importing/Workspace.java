package dev.millrace.app.importing;

import java.io.Closeable;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayDeque;
import java.util.Deque;
import org.jspecify.annotations.Nullable;

/** A private folder for what does not fit in memory. It goes when the import ends, by Ctrl-C too. */
final class Workspace implements Closeable {
    private final Deque<ScratchIndex> indexes = new ArrayDeque<>();
    private @Nullable Path folder;
    private int names;

    synchronized Path newPath() throws IOException {
        if (folder == null) {
            folder = Files.createTempDirectory("millrace-import");
            Runtime.getRuntime().addShutdownHook(new Thread(this::delete));
        }
        return folder.resolve(Integer.toString(names++));
    }

    ScratchIndex newIndex() {
        ScratchIndex index =
                new ScratchIndex(this, Math.min(48 << 20, Runtime.getRuntime().maxMemory() / 12));
        indexes.push(index);
        return index;
    }

    private synchronized void delete() {
        if (folder != null) {
            org.springframework.util.FileSystemUtils.deleteRecursively(folder.toFile());
        }
    }

    @Override
    public void close() {
        indexes.forEach(ScratchIndex::close);
        delete();
    }
}
