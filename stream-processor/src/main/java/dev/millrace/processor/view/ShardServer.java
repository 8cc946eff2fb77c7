package dev.millrace.processor.view;

import dev.millrace.platform.cluster.PartitionMovedException;
import dev.millrace.platform.cluster.Placement;
import dev.millrace.platform.runtime.AppliedOffset;
import dev.millrace.platform.runtime.Deadline;
import dev.millrace.platform.views.ShardScope;
import dev.millrace.schemas.problem.Problem;
import java.time.Duration;

/** Registers a view as the local owner of its shard, and makes each read wait until the view has reached its barrier. */
public final class ShardServer<T> {
    private static final Duration RECHECK_INTERVAL = Duration.ofMillis(200);

    private final Placement<T> placement;
    private final int partition;
    private final T shard;
    private final AppliedOffset position = new AppliedOffset();
    private volatile boolean serving;

    public ShardServer(Placement<T> placement, int partition, T shard) {
        this.shard = shard;
        this.placement = placement;
        this.partition = partition;
    }

    /** The offset below which the view is known to be complete. */
    public AppliedOffset position() {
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
    public void await(ShardScope within) {
        if (position.get() >= within.position()) {
            return;
        }
        Deadline deadline = Deadline.after(Deadline.REQUEST_TIMEOUT);
        while (!position.await(within.position(), RECHECK_INTERVAL)) {
            if (!serving) {
                throw new PartitionMovedException();
            } else if (deadline.isExpired()) {
                throw Problem.unavailable(
                        "the views have not caught up with the latest writes; try again, or read with consistency=eventual");
            }
        }
    }
}
