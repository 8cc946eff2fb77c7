package dev.millrace.platform.cache;

import java.io.IOException;
import java.nio.file.Path;
import org.slf4j.LoggerFactory;
import org.springframework.util.FileSystemUtils;

/** Locates the local caches of this hub's log. Another hub, or a log that was created again, gets other directories. */
public final class CacheDirectories {
    /** Increase this with any change to what the views store or how. Each node then rebuilds them from the log. */
    private static final int DEFAULT_LAYOUT = 2;

    private final Path data;
    private final String hubId;

    public CacheDirectories(Path data, String hubId) {
        this.data = data;
        this.hubId = hubId;
    }

    public Path resolve(String name) {
        return resolve(name, DEFAULT_LAYOUT);
    }

    /** Frees the disk space of a cache's earlier layouts. */
    public void deleteObsolete(String name) {
        for (int layout = 1; layout < DEFAULT_LAYOUT; layout++) {
            Path obsolete = resolve(name, layout);
            try {
                FileSystemUtils.deleteRecursively(obsolete);
            } catch (IOException e) {
                LoggerFactory.getLogger(CacheDirectories.class)
                        .warn("{} is no longer used, and cannot be deleted: {}", obsolete, e.toString());
            }
        }
    }

    /** For a cache that has its own layout version. */
    public Path resolve(String name, int layout) {
        return data.resolve(name).resolve(hubId + "." + layout);
    }
}
