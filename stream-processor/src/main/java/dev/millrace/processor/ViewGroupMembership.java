package dev.millrace.processor;

import dev.millrace.platform.cluster.NodeDirectory;
import dev.millrace.platform.cluster.ReachabilityMonitor;
import dev.millrace.platform.log.KafkaClients;
import dev.millrace.platform.runtime.Deadline;
import dev.millrace.platform.settings.NodeSettings;
import dev.millrace.schemas.problem.Problem;
import java.time.Duration;
import org.apache.kafka.common.KafkaException;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Decides when this node must leave or rejoin the consumer group of the views, although Kafka Streams has not failed. */
final class ViewGroupMembership implements ViewSupervisor.MembershipPolicy {
    private static final Logger LOG = LoggerFactory.getLogger(ViewGroupMembership.class);
    private static final Duration ADDRESS_CHECK_INTERVAL = Duration.ofSeconds(10);
    private static final Duration ADDRESS_CHECK_TIMEOUT = Duration.ofSeconds(2);

    private final String group;
    private final boolean embedded;
    private final KafkaClients kafka;
    private final NodeDirectory nodes;
    private final ReachabilityMonitor reachability;
    private long connectionEpoch;
    private Deadline nextAddressCheck = Deadline.after(ADDRESS_CHECK_INTERVAL);

    ViewGroupMembership(
            String group, boolean embedded, KafkaClients kafka, NodeDirectory nodes, ReachabilityMonitor reachability) {
        this.group = group;
        this.embedded = embedded;
        this.kafka = kafka;
        this.nodes = nodes;
        this.reachability = reachability;
    }

    @Override
    public void beforeJoin() {
        connectionEpoch = kafka.connectionEpoch();
        removeFormerSelf();
    }

    @Override
    public boolean mustRejoin() {
        return connectionEpoch != kafka.connectionEpoch() || (nextAddressCheck.isExpired() && removeFormerSelf());
    }

    @Override
    public boolean isWithdrawn() {
        return reachability.withdrawn(NodeSettings.NodeRole.PROCESSOR);
    }

    /** In a cluster, leaving lets the standbys take over at once. A single node restarts faster as a static member. */
    @Override
    public boolean leavesOnShutdown() {
        return !embedded;
    }

    /** A static member keeps its first client id, and so this node's former URL. An answer may be stale, so this is repeated. */
    private boolean removeFormerSelf() {
        nextAddressCheck = Deadline.after(ADDRESS_CHECK_INTERVAL);
        try {
            return nodes.removeStaleMember(group, ADDRESS_CHECK_TIMEOUT);
        } catch (Problem | KafkaException e) {
            LOG.debug("The views' group could not be checked", e);
            return false;
        }
    }
}
