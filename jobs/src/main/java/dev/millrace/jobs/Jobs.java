package dev.millrace.jobs;

import dev.millrace.ingest.write.Writes;
import dev.millrace.jobs.outbound.Logins;
import dev.millrace.jobs.outbound.Outbound;
import dev.millrace.jobs.scheduler.JobRoutes;
import dev.millrace.jobs.scheduler.Scheduler;
import dev.millrace.jobs.transfer.Means;
import dev.millrace.platform.Platform;
import dev.millrace.platform.Settings;
import dev.millrace.query.read.Reads;
import dev.millrace.sync.Feeds;
import dev.millrace.web.http.Routes;
import org.jspecify.annotations.Nullable;

/** Jobs, their logins, and backups, as one node offers them. Only a node with the role sync runs jobs or restores. */
public final class Jobs implements AutoCloseable {
    private final Logins logins;
    private final JobRoutes routes;
    private final @Nullable Scheduler scheduler;

    public Jobs(
            Platform platform,
            Feeds feeds,
            Reads reads,
            Writes writes,
            dev.millrace.platform.cluster.Membership.Listener restores) {
        logins = new Logins(platform);
        routes = new JobRoutes(platform, writes);
        Means means = new Means(platform, feeds.sources(), reads, writes, new Outbound(platform, logins));
        scheduler = platform.settings().has(Settings.Role.SYNC) ? new Scheduler(means, feeds.tail(), restores) : null;
    }

    public void addRoutes(Routes table) {
        routes.addTo(table);
        logins.addTo(table);
    }

    @Override
    public void close() {
        if (scheduler != null) {
            scheduler.close();
        }
    }
}
