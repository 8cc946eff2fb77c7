package dev.millrace.platform.cache;

import java.nio.file.Path;

/** Locates the local caches of this hub's log. Another hub, or a log that was created again, gets other directories. */
public final class CacheDirectories {
    /** Increase this with any change to what the views store or how. Each node then rebuilds them from the log. */
    private static final int DEFAULT_LAYOUT = 1;

    private final Path data;
    private final String hubId;

    public CacheDirectories(Path data, String hubId) {
        this.data = data;
        this.hubId = hubId;
    }

    public Path resolve(String name) {
        return resolve(name, DEFAULT_LAYOUT);
    }

    /** For a cache that has its own layout version. */
    public Path resolve(String name, int layout) {
        return data.resolve(name).resolve(hubId + "." + layout);
    }
}
