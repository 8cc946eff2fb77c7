package dev.millrace.jobs.sink;

import dev.millrace.jobs.checkpoint.JobPosition;
import dev.millrace.jobs.stage.JobContext;
import dev.millrace.jobs.stage.SourceEntity;
import dev.millrace.schemas.problem.Problem;
import java.util.List;

/**
 * Writes to a sink, for one run. It gets the batches of a page, and then the position after that page.
 *
 * <p>The writer saves that position in the {@linkplain JobContext#checkpoint checkpoint}, as only it knows when the page is
 * durable. The checkpoint also tells whether the page belongs to a full sync. A run reads its starting position after it has
 * opened the writer, so a sink that keeps the position with its own data can save that one when it is opened.
 */
public interface SinkWriter extends AutoCloseable {
    /** Thrown on finding that the sink is no longer the one that got the earlier pages. The run starts from the beginning. */
    final class SinkReplacedException extends RuntimeException {
        private static final long serialVersionUID = 1L;
    }

    /** Identifies what is written. When it changes, the job drops its token and starts from the beginning. */
    String identity();

    /** Called first, if the entities will be the latest versions from another server, with no transform in between. */
    default void expectReplicas() {}

    void write(List<SourceEntity> entities);

    /**
     * Makes the page durable, and saves the position with it or after it.
     *
     * @param endsFullSync whether the page is the last of the checkpoint's full sync
     */
    void commit(JobPosition next, boolean endsFullSync);

    /** Called after the last page has been committed. */
    default void complete() {}

    /** Whether a failure means that the sink no longer knows the full sync in progress, which must then start over. */
    default boolean isFullSyncLost(Problem failure) {
        return false;
    }

    /** Discards whatever has not been committed. */
    @Override
    default void close() {}
}
