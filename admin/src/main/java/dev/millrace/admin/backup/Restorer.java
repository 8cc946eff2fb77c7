package dev.millrace.admin.backup;

import dev.millrace.ingest.write.Writes;
import dev.millrace.platform.Platform;
import dev.millrace.platform.cluster.Membership;
import dev.millrace.platform.runtime.Spool;
import dev.millrace.platform.runtime.Threads;
import dev.millrace.query.read.Reads;
import dev.millrace.schemas.problem.Problem;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Hosts restores, one at a time, while this node holds the first partition of the jobs. */
public final class Restorer implements RestoreHost, Membership.Listener {
    private static final Logger LOG = LoggerFactory.getLogger(Restorer.class);

    private final Platform platform;
    private final Writes writes;
    private final Reads reads;
    private String id = "";
    private @Nullable Restore restore;

    public Restorer(Platform platform, Writes writes, Reads reads) {
        this.platform = platform;
        this.writes = writes;
        this.reads = reads;
    }

    @Override
    public void assigned(int partition) {
        if (partition == 0) {
            RestoreHost.placement(platform).host(0, this);
            Threads.start("restore-leftovers", this::clearLeftovers);
        }
    }

    private synchronized void clearLeftovers() {
        try {
            if (restore == null || !restore.running()) {
                Staging.clear(platform);
            }
        } catch (RuntimeException problem) {
            LOG.warn("What a restore may have left is deleted by the next: {}", problem.getMessage());
        }
    }

    @Override
    public void revoked(int partition) {
        if (partition == 0) {
            RestoreHost.placement(platform).drop(0, this);
        }
    }

    @Override
    public synchronized Progress open(String fresh) {
        if (restore != null && restore.running()) {
            throw Problem.conflict("another restore is under way");
        } else if (restore != null) {
            restore.giveUp();
        }
        id = fresh;
        restore = new Restore(platform, writes, reads);
        return restore.progress();
    }

    @Override
    public Progress append(String named, long offset, Spool part) {
        named(named).append(offset, part);
        return progress(named);
    }

    @Override
    public synchronized Progress start(String named, boolean replace) {
        named(named).start(replace);
        return progress(named);
    }

    @Override
    public Progress progress(String named) {
        return named(named).progress();
    }

    private synchronized Restore named(String named) {
        if (restore == null || !id.equals(named)) {
            throw Problem.notFound("there is no restore " + Problem.quote(named)
                    + ": a later one took its place, or its node stopped");
        }
        return restore;
    }
}
