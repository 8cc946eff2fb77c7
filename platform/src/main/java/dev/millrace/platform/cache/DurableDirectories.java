package dev.millrace.platform.cache;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import org.apache.kafka.common.utils.Utils;

/** Creates directories that survive a power cut. Syncing a file does not sync its parent directories. */
public final class DurableDirectories {
    private DurableDirectories() {}

    /** Creates a directory and its missing parents, and syncs the entry of each. */
    public static Path create(Path directory) throws IOException {
        Path absolute = directory.toAbsolutePath();
        Path parent = absolute.getParent();
        if (parent != null && !Files.isDirectory(absolute)) {
            create(parent);
            Files.createDirectories(absolute);
            Utils.flushDir(parent);
        }
        return directory;
    }
}
