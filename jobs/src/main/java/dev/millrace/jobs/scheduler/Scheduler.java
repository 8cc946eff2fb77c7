package dev.millrace.jobs.scheduler;

import dev.millrace.jobs.transfer.Means;
import dev.millrace.platform.Platform;
import dev.millrace.platform.Settings;
import dev.millrace.platform.cluster.Membership;
import dev.millrace.platform.cluster.Placement;
import dev.millrace.platform.runtime.BackgroundLoop;
import dev.millrace.platform.runtime.Threads;
import dev.millrace.sync.log.Tail;
import java.time.Duration;
import java.time.Instant;
import java.util.List;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.Executor;

/** Runs the jobs of the partitions that the consumer group hands to this node. */
public final class Scheduler implements Membership.Listener, AutoCloseable {

    private static final int MOST_RUNS = 32;
    private static final Duration TICK = Duration.ofMillis(25);

    private final Means means;
    private final Tail tail;
    private final Placement<JobHost> placement;
    private final Executor runs = Threads.pool("job", MOST_RUNS);
    private final Map<Integer, Shift> shifts = new ConcurrentHashMap<>();
    private final Membership.Listener guest;
    private final Membership membership;
    private final BackgroundLoop clock;

    /** The guest is told of the same partitions, for other work that needs one node. */
    public Scheduler(Means means, Tail tail, Membership.Listener guest) {
        this.guest = guest;
        Platform platform = means.platform();
        this.means = means;
        this.tail = tail;
        this.placement = JobHost.placement(platform);
        this.membership = new Membership(platform, Settings.Role.SYNC, JobHost.group(platform), this);

        this.clock =
                Threads.repeat("job-clock", TICK, () -> shifts.values().forEach(shift -> shift.tick(Instant.now())));
    }

    @Override
    public void assigned(int partition) {
        Shift shift = new Shift(means.platform(), partition, store -> new Operator(means, tail, runs, store));
        shifts.put(partition, shift);
        placement.host(partition, shift);
        guest.assigned(partition);
    }

    @Override
    public void revoked(int partition) {
        guest.revoked(partition);
        Shift shift = shifts.remove(partition);
        if (shift != null) {
            placement.drop(partition, shift);
            shift.close();
        }
    }

    @Override
    public void close() {
        clock.stop();
        List.copyOf(shifts.keySet()).forEach(this::revoked);
        membership.close();
    }
}
