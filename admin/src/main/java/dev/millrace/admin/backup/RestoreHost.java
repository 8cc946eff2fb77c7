package dev.millrace.admin.backup;

import com.fasterxml.jackson.annotation.JsonProperty;
import dev.millrace.jobs.scheduler.JobHost;
import dev.millrace.platform.Platform;
import dev.millrace.platform.cluster.Placement;
import dev.millrace.platform.cluster.RemoteMethod;
import dev.millrace.platform.cluster.RemoteService;
import dev.millrace.platform.runtime.Spool;

/** The one node that takes in archives, so that their parts may arrive through any. */
@RemoteService("RestoreHost")
public interface RestoreHost {
    /** How a restore stands. The message is that of its failure, or empty. */
    record Progress(
            @JsonProperty("status") String status,
            @JsonProperty("bytes") long bytes,
            @JsonProperty("stores") long stores,
            @JsonProperty("datasets") long datasets,
            @JsonProperty("jobs") long jobs,
            @JsonProperty("versions") long versions,
            @JsonProperty("loaded") long loaded,
            @JsonProperty("message") String message) {}

    /** Begins an upload, in place of any that has not been started. */
    @RemoteMethod("open")
    Progress open(String id);

    @RemoteMethod("append")
    Progress append(String id, long offset, Spool part);

    @RemoteMethod("start")
    Progress start(String id, boolean replace);

    @RemoteMethod("progress")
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
