package dev.millrace.admin.backup;

import dev.millrace.jobs.scheduler.JobPartitionListener;
import dev.millrace.platform.cluster.Placement;
import dev.millrace.platform.memory.MemoryBudget;
import dev.millrace.platform.runtime.Spool;
import dev.millrace.platform.runtime.SpoolFactory;
import dev.millrace.platform.runtime.Threads;
import dev.millrace.schemas.problem.Problem;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Runs restores, one at a time, while this node owns the first job partition. */
public final class RestoreCoordinator implements RestoreHost, JobPartitionListener {
    private static final Logger LOG = LoggerFactory.getLogger(RestoreCoordinator.class);

    private final Placement<RestoreHost> placement;
    private final SpoolFactory spools;
    private final Supplier<ArchiveReader> readers;
    private final StagingArea staging;
    private @Nullable RestoreTask current;

    public RestoreCoordinator(
            Placement<RestoreHost> placement,
            SpoolFactory spools,
            Supplier<ArchiveReader> readers,
            StagingArea staging) {
        this.placement = placement;
        this.spools = spools;
        this.readers = readers;
        this.staging = staging;
    }

    @Override
    public void onPartitionAssigned(int partition) {
        if (partition == PARTITION) {
            placement.host(PARTITION, this);
            Threads.start("restore-leftovers", () -> MemoryBudget.runOwnWork(this::clearLeftovers));
        }
    }

    private synchronized void clearLeftovers() {
        try {
            if (current == null || !current.running()) {
                staging.clear();
            }
        } catch (RuntimeException problem) {
            LOG.warn("What a restore may have left is deleted by the next: {}", problem.getMessage());
        }
    }

    @Override
    public void onPartitionRevoked(int partition) {
        if (partition == PARTITION) {
            placement.drop(PARTITION, this);
        }
    }

    @Override
    public synchronized RestoreProgress open(String id) {
        if (current != null && current.running()) {
            throw Problem.conflict("another restore is under way");
        } else if (current != null) {
            current.discardUpload();
        }
        current = new RestoreTask(id, spools.create(), readers, staging);
        return current.progress();
    }

    @Override
    public RestoreProgress append(String id, long offset, Spool part) {
        task(id).append(offset, part);
        return progress(id);
    }

    @Override
    public synchronized RestoreProgress start(String id, boolean replace) {
        task(id).start(replace);
        return progress(id);
    }

    @Override
    public RestoreProgress progress(String id) {
        return task(id).progress();
    }

    private synchronized RestoreTask task(String id) {
        if (current == null || !current.id().equals(id)) {
            throw Problem.notFound(
                    "there is no restore " + Problem.quote(id) + ": a later one took its place, or its node stopped");
        }
        return current;
    }
}
