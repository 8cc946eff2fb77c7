package dev.millrace.jobs.source;

import dev.millrace.jobs.stage.EntityConsumer;
import org.jspecify.annotations.Nullable;

/** Reads a source one page at a time, for one run. */
public interface SourceReader extends AutoCloseable {
    /**
     * The end of a page.
     *
     * @param token where the next page starts, or null for the beginning
     * @param last whether the source has been read to its end. This completes a full sync, which deletes what was not read.
     */
    record PageEnd(@Nullable String token, boolean last) {}

    /** Identifies what is read. When it changes, the job drops its token and starts from the beginning. */
    String identity();

    /**
     * Reads the page after a token, or the first page for null.
     *
     * @param onReset to call before any entity if the source starts over, so that the sink's content is replaced
     */
    PageEnd readPage(@Nullable String token, EntityConsumer entities, Runnable onReset);

    /** Whether a read from the beginning is known to give every entity that the source has. */
    default boolean replaysEverything() {
        return false;
    }

    /** Whether the job copies only the latest versions from another server. Each batch then keeps the last version of an id. */
    default boolean replicatesLatestVersions() {
        return false;
    }

    @Override
    default void close() {}
}
