package dev.millrace.jobs.scheduler;

import com.fasterxml.jackson.annotation.JsonProperty;
import dev.millrace.platform.cluster.RemoteMethod;
import dev.millrace.platform.cluster.RemoteService;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** Calls to the node that runs the jobs of one partition. Each call first catches up with the catalogue. */
@RemoteService("JobHost")
public interface JobHost {
    /** How the wire format spells the absence of a token in {@link #reset}. */
    String FROM_BEGINNING = "";

    /** A run in flight. */
    record RunStatus(
            @JsonProperty("job") String job,
            @JsonProperty("title") String title,
            @JsonProperty("jobType") String jobType,
            @JsonProperty("started") String started,
            @JsonProperty("processed") long processed,
            @JsonProperty("node") String node) {}

    /** When a cron trigger fires next, and when it last fired. */
    record TriggerStatus(
            @JsonProperty("job") String job,
            @JsonProperty("title") String title,
            @JsonProperty("next") String next,
            @JsonProperty("previous") @Nullable String previous) {}

    @RemoteMethod("run")
    void run(long store, String job, boolean fullSync);

    /** Waits for the end of a run that a change to the job has interrupted. */
    @RemoteMethod("settle")
    void awaitStopped(long store, String job);

    /** Ends the job's run and its retries, and abandons a requested fullSync sync. */
    @RemoteMethod("kill")
    void kill(long store, String job);

    @RemoteMethod("reset")
    void reset(long store, String job, String token);

    @RemoteMethod("running")
    List<RunStatus> runStatuses(long store);

    @RemoteMethod("firings")
    List<TriggerStatus> triggerStatuses(long store);
}
