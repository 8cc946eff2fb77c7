package dev.millrace.jobs.scheduler;

import dev.millrace.jobs.definition.JobDefinitionParser;
import dev.millrace.platform.catalogue.Catalogue;
import dev.millrace.platform.cluster.GroupMembership;
import dev.millrace.platform.cluster.GroupMembershipFactory;
import dev.millrace.platform.cluster.Placement;
import dev.millrace.platform.runtime.BackgroundLoop;
import dev.millrace.platform.runtime.Threads;
import dev.millrace.platform.settings.NodeSettings;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;

/** Runs the jobs of the partitions that the consumer group assigns to this node. */
public final class JobScheduler implements GroupMembership.AssignmentListener, AutoCloseable {
    private static final Duration TICK_INTERVAL = Duration.ofMillis(25);

    private final JobPartitions partitions;
    private final Catalogue catalogue;
    private final JobDefinitionParser parser;
    private final JobControllerFactory controllerFactory;
    private final List<JobPartitionListener> listeners;
    private final Placement<JobHost> hosts;
    private final Map<Integer, PartitionJobs> owned = new ConcurrentHashMap<>();
    private final GroupMembership membership;
    private final BackgroundLoop ticker;

    public JobScheduler(
            JobPartitions partitions,
            Catalogue catalogue,
            JobDefinitionParser parser,
            JobControllerFactory controllerFactory,
            List<JobPartitionListener> listeners,
            GroupMembershipFactory memberships) {
        this.partitions = partitions;
        this.catalogue = catalogue;
        this.parser = parser;
        this.controllerFactory = controllerFactory;
        this.listeners = List.copyOf(listeners);
        this.hosts = partitions.jobHosts();
        this.membership = memberships.join(NodeSettings.NodeRole.SYNC, partitions.groupId(), this);
        this.ticker =
                Threads.repeat("job-clock", TICK_INTERVAL, () -> owned.values().forEach(PartitionJobs::tick));
    }

    @Override
    public void assigned(int partition) {
        PartitionJobs jobs = new PartitionJobs(partition, partitions, catalogue, parser, controllerFactory);
        owned.put(partition, jobs);
        hosts.host(partition, jobs);
        listeners.forEach(listener -> listener.onPartitionAssigned(partition));
    }

    @Override
    public void revoked(int partition) {
        listeners.forEach(listener -> listener.onPartitionRevoked(partition));
        PartitionJobs jobs = owned.remove(partition);
        if (jobs != null) {
            hosts.drop(partition, jobs);
            jobs.close();
        }
    }

    @Override
    public void close() {
        ticker.stop();
        List.copyOf(owned.keySet()).forEach(this::revoked);
        membership.close();
    }
}
