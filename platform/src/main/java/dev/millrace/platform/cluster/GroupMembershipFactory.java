package dev.millrace.platform.cluster;

import dev.millrace.platform.log.HubTopics;
import dev.millrace.platform.log.KafkaClients;
import dev.millrace.platform.settings.NodeSettings;

/** Joins the consumer groups that share the partitions of the writers' topic among nodes. */
public final class GroupMembershipFactory {
    private final KafkaClients kafka;
    private final HubTopics topics;
    private final NodeDirectory directory;
    private final ReachabilityMonitor reachability;

    public GroupMembershipFactory(
            KafkaClients kafka, HubTopics topics, NodeDirectory directory, ReachabilityMonitor reachability) {
        this.kafka = kafka;
        this.topics = topics;
        this.directory = directory;
        this.reachability = reachability;
    }

    /** The node stays out of the group while it is {@linkplain ReachabilityMonitor#withdrawn withdrawn} from the role. */
    public GroupMembership join(NodeSettings.NodeRole role, String group, GroupMembership.AssignmentListener listener) {
        return new GroupMembership(
                kafka, directory, group, topics.writers(), () -> reachability.withdrawn(role), listener);
    }
}
