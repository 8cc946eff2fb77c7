package dev.millrace.processor.view;

import dev.millrace.platform.cluster.Moved;
import dev.millrace.platform.cluster.Placement;
import dev.millrace.platform.runtime.Deadline;
import dev.millrace.platform.runtime.Position;
import dev.millrace.platform.views.Within;
import dev.millrace.schemas.problem.Problem;
import java.time.Duration;

/** Registers a view as the local owner of its shard, and makes each read wait until the view has reached its barrier. */
public final class ShardServer<T> {
    private static final Duration RECHECK_INTERVAL = Duration.ofMillis(200);

    private final Placement<T> placement;
    private final int partition;
    private final T shard;
    private final Position position = new Position();
    private volatile boolean serving;

    public ShardServer(Placement<T> placement, int partition, T shard) {
        this.shard = shard;
        this.placement = placement;
        this.partition = partition;
    }

    /** The offset below which the view is known to be complete. */
    public Position position() {
        return position;
    }

    public boolean isServing() {
        return serving;
    }

    public void start() {
        serving = true;
        placement.host(partition, shard);
    }

    public void stop() {
        serving = false;
        placement.drop(partition, shard);
    }

    /** Returns once the view has applied what the read asks for. */
    public void await(Within within) {
        if (position.get() >= within.position()) {
            return;
        }
        Deadline deadline = Deadline.after(Deadline.PATIENCE);
        while (!position.await(within.position(), RECHECK_INTERVAL)) {
            if (!serving) {
                throw new Moved();
            } else if (deadline.passed()) {
                throw Problem.unavailable(
                        "the views have not caught up with the latest writes; try again, or read with consistency=eventual");
            }
        }
    }
}
