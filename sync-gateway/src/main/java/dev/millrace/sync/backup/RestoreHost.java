package dev.millrace.sync.backup;

import dev.millrace.platform.Platform;
import dev.millrace.platform.cluster.Placement;
import dev.millrace.platform.runtime.Spool;
import dev.millrace.sync.jobs.JobHost;

/** The one node that takes in archives, so that their parts may arrive through any. */
public interface RestoreHost {
    /** How a restore stands. The message is that of its failure, or empty. */
    record Progress(
            String status,
            long bytes,
            long stores,
            long datasets,
            long jobs,
            long versions,
            long loaded,
            String message) {}

    /** Begins an upload, in place of any that has not been started. */
    Progress open(String id);

    Progress append(String id, long offset, Spool part);

    Progress start(String id, boolean replace);

    Progress progress(String id);

    static Placement<RestoreHost> placement(Platform platform) {
        return platform.cluster()
                .placement(
                        RestoreHost.class,
                        "the node that restores (one needs the role sync)",
                        JobHost.group(platform),
                        platform.topics().writers().get(0).topic());
    }
}
