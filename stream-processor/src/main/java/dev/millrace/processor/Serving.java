package dev.millrace.processor;

import dev.millrace.platform.cluster.Moved;
import dev.millrace.platform.cluster.Placement;
import dev.millrace.platform.runtime.Deadline;
import dev.millrace.platform.runtime.Position;
import dev.millrace.platform.views.Within;
import dev.millrace.schemas.problem.Problem;
import java.time.Duration;

/** Whether a view answers reads for its partition, and the wait that makes them fresh. */
public final class Serving<T> {
    private static final Duration RECHECK = Duration.ofMillis(200);

    private final Placement<T> placement;
    private final int partition;
    private final T shard;
    private final Position position = new Position();
    private volatile boolean serving;

    public Serving(Placement<T> placement, int partition, T shard) {
        this.shard = shard;
        this.placement = placement;
        this.partition = partition;
    }

    /** How far the view is known to be complete. */
    Position position() {
        return position;
    }

    /** Starts or stops answering reads. */
    void set(boolean serving) {
        this.serving = serving;
        if (serving) {
            placement.host(partition, shard);
        } else {
            placement.drop(partition, shard);
        }
    }

    /** Returns once the view has applied what the read asks for. */
    public void await(Within within) {
        if (position.get() >= within.position()) {
            return;
        }
        Deadline deadline = Deadline.after(Deadline.PATIENCE);
        while (!position.await(within.position(), RECHECK)) {
            if (!serving) {
                throw new Moved();
            } else if (deadline.passed()) {
                throw Problem.unavailable(
                        "the views have not caught up with the latest writes; try again, or read with consistency=eventual");
            }
        }
    }
}
