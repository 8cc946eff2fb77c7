package dev.millrace.admin.backup;

import com.fasterxml.jackson.annotation.JsonProperty;
import dev.millrace.jobs.scheduler.JobPartitions;
import dev.millrace.platform.cluster.Placement;
import dev.millrace.platform.cluster.RemoteMethod;
import dev.millrace.platform.cluster.RemoteService;
import dev.millrace.platform.runtime.Spool;

/** Calls to the one node that runs restores. The parts of an archive may be uploaded through any node. */
@RemoteService("RestoreHost")
public interface RestoreHost {
    /** The job partition whose owner runs restores. */
    int PARTITION = 0;

    /** The state of a restore. On the wire, {@code message} is empty unless the restore has failed. */
    record RestoreProgress(
            @JsonProperty("status") String status,
            @JsonProperty("bytes") long bytes,
            @JsonProperty("stores") long stores,
            @JsonProperty("datasets") long datasets,
            @JsonProperty("jobs") long jobs,
            @JsonProperty("versions") long versions,
            @JsonProperty("loaded") long loaded,
            @JsonProperty("message") String message) {}

    /** Begins an upload, and discards any earlier one that has not been started. */
    @RemoteMethod("open")
    RestoreProgress open(String id);

    @RemoteMethod("append")
    RestoreProgress append(String id, long offset, Spool part);

    @RemoteMethod("start")
    RestoreProgress start(String id, boolean replace);

    @RemoteMethod("progress")
    RestoreProgress progress(String id);

    static Placement<RestoreHost> placement(JobPartitions partitions) {
        return partitions.placement(RestoreHost.class, "the node that restores (one needs the role sync)");
    }
}
