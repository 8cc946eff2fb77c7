package dev.millrace.jobs.scheduler;

import dev.millrace.platform.cluster.Placement;
import dev.millrace.platform.cluster.PlacementRegistry;
import dev.millrace.platform.log.HubTopics;

/** Divides jobs into partitions, which a consumer group assigns to the nodes that have the role sync. */
public final class JobPartitions {
    private final PlacementRegistry cluster;
    private final HubTopics topics;

    public JobPartitions(PlacementRegistry cluster, HubTopics topics) {
        this.cluster = cluster;
        this.topics = topics;
    }

    public String groupId() {
        return topics.name("jobs");
    }

    public int partitionOf(long store, String job) {
        return Math.floorMod((store + "/" + job).hashCode(), topics.writers().size());
    }

    public Placement<JobHost> jobHosts() {
        return placement(JobHost.class, "the node that runs the job (one needs the role sync)");
    }

    /** Routes the calls of a service to the owner of a job partition. See {@link JobPartitionListener}. */
    public <T> Placement<T> placement(Class<T> service, String description) {
        return cluster.placement(
                service, description, groupId(), topics.writers().get(0).topic());
    }
}
