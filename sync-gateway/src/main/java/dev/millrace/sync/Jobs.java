package dev.millrace.sync;

import dev.millrace.ingest.write.Writes;
import dev.millrace.platform.Platform;
import dev.millrace.platform.Settings;
import dev.millrace.platform.web.Routes;
import dev.millrace.query.read.Reads;
import dev.millrace.sync.backup.BackupRoutes;
import dev.millrace.sync.backup.Restorer;
import dev.millrace.sync.jobs.JobRoutes;
import dev.millrace.sync.jobs.Scheduler;
import dev.millrace.sync.outbound.Logins;
import dev.millrace.sync.outbound.Outbound;
import dev.millrace.sync.transfer.Means;
import org.jspecify.annotations.Nullable;

/** Jobs, their logins, and backups, as one node offers them. Only a node with the role sync runs jobs or restores. */
public final class Jobs implements AutoCloseable {
    private final Logins logins;
    private final JobRoutes routes;
    private final BackupRoutes backups;
    private final @Nullable Scheduler scheduler;

    public Jobs(Platform platform, Feeds feeds, Reads reads, Writes writes) {
        logins = new Logins(platform);
        routes = new JobRoutes(platform, writes);
        backups = new BackupRoutes(platform, feeds.chunks(), writes);
        Means means = new Means(platform, feeds.sources(), reads, writes, new Outbound(platform, logins));
        scheduler = platform.settings().has(Settings.Role.SYNC)
                ? new Scheduler(means, feeds.tail(), new Restorer(platform, writes, reads))
                : null;
    }

    public void addRoutes(Routes table) {
        routes.addTo(table);
        logins.addTo(table);
        backups.addTo(table);
    }

    @Override
    public void close() {
        if (scheduler != null) {
            scheduler.close();
        }
    }
}
