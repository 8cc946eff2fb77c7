package dev.millrace.jobs.scheduler;

import com.fasterxml.jackson.annotation.JsonProperty;
import dev.millrace.platform.Platform;
import dev.millrace.platform.cluster.Placement;
import dev.millrace.platform.cluster.RemoteMethod;
import dev.millrace.platform.cluster.RemoteService;
import dev.millrace.platform.log.Topics;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** The node that runs the jobs of one partition. Each call sees the catalogue as it is when the call is made. */
@RemoteService("JobHost")
public interface JobHost {
    /** A run that is under way. */
    record Running(
            @JsonProperty("job") String job,
            @JsonProperty("title") String title,
            @JsonProperty("jobType") String jobType,
            @JsonProperty("started") String started,
            @JsonProperty("processed") long processed,
            @JsonProperty("node") String node) {}

    /** When a trigger fires next, and when it last did if it has. */
    record Firing(
            @JsonProperty("job") String job,
            @JsonProperty("title") String title,
            @JsonProperty("next") String next,
            @JsonProperty("previous") @Nullable String previous) {}

    @RemoteMethod("run")
    void run(long store, String job, boolean full);

    /** Waits for the end of a run that a change to the job has interrupted. */
    @RemoteMethod("settle")
    void settle(long store, String job);

    /** Ends the job's run and its retries, and gives up a full sync that was asked for. */
    @RemoteMethod("kill")
    void kill(long store, String job);

    @RemoteMethod("reset")
    void reset(long store, String job, String token);

    @RemoteMethod("running")
    List<Running> running(long store);

    @RemoteMethod("firings")
    List<Firing> firings(long store);

    static Placement<JobHost> placement(Platform platform) {
        Topics topics = platform.topics();
        return platform.cluster()
                .placement(
                        JobHost.class,
                        "the node that runs the job (one needs the role sync)",
                        group(platform),
                        topics.writers().get(0).topic());
    }

    static String group(Platform platform) {
        return platform.topics().name("jobs");
    }

    static int partition(Platform platform, long store, String job) {
        return Math.floorMod(
                (store + "/" + job).hashCode(), platform.topics().writers().size());
    }
}
