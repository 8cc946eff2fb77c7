package dev.millrace.jobs.transfer;

import dev.millrace.schemas.problem.Problem;
import dev.millrace.schemas.wire.Encoded;
import java.util.List;

/** A sink. It is given the batches of a page, and then the place after that page. */
interface Outlet extends AutoCloseable {
    /** What must be the same for the sink to hold what was sent before. */
    String identity();

    void write(List<Encoded> entities);

    /**
     * Makes the page durable, and moves the bookmark no earlier than that.
     *
     * @param endsSync whether the page is the last of the bookmark's full sync
     */
    void commit(Bookmark.Place next, boolean endsSync);

    /** Whether a failure says that the sink no longer knows the full sync. */
    boolean lostSync(Problem failure);

    @Override
    default void close() {}
}
