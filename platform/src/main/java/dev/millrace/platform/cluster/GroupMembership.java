package dev.millrace.platform.cluster;

import dev.millrace.platform.log.KafkaClients;
import dev.millrace.platform.runtime.BackgroundLoop;
import dev.millrace.platform.runtime.Deadline;
import dev.millrace.platform.runtime.Threads;
import dev.millrace.schemas.problem.Problem;
import java.time.Duration;
import java.util.Collection;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.BooleanSupplier;
import org.apache.kafka.clients.consumer.CloseOptions;
import org.apache.kafka.clients.consumer.Consumer;
import org.apache.kafka.clients.consumer.ConsumerConfig;
import org.apache.kafka.clients.consumer.ConsumerRebalanceListener;
import org.apache.kafka.clients.consumer.CooperativeStickyAssignor;
import org.apache.kafka.common.TopicPartition;
import org.apache.kafka.common.errors.FencedInstanceIdException;
import org.apache.kafka.common.errors.WakeupException;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Shares the partitions of the writers' topic among nodes through a consumer group, without reading them. An assignment
 * is a hint, not a lock: a paused node learns late that it has lost one, so whatever it guards must also be fenced.
 *
 * <p>It polls its consumer directly. A listener container always unsubscribes when it stops, and so could not choose
 * between leaving the group at once and staying in it across a reconnect.
 */
public final class GroupMembership implements AutoCloseable {
    /** Called on the membership's own thread. */
    public interface AssignmentListener {
        void assigned(int partition);

        /** The partition goes to another node once this returns. */
        void revoked(int partition);
    }

    private static final Logger LOG = LoggerFactory.getLogger(GroupMembership.class);
    private static final Duration POLL_TIMEOUT = Duration.ofMillis(500);
    private static final Duration GROUP_CHECK_INTERVAL = Duration.ofSeconds(10);
    private static final Duration GROUP_CHECK_TIMEOUT = Duration.ofSeconds(1);

    private final KafkaClients kafka;
    private final NodeDirectory directory;
    private final List<TopicPartition> partitions;
    private final BooleanSupplier withdrawn;
    private final String group;

    private final AssignmentListener listener;
    private final Set<Integer> owned = new HashSet<>();
    private final BackgroundLoop loop;
    private final KafkaClients.ReconnectSubscription reconnects;
    private volatile @Nullable Consumer<byte[], byte[]> consumer;
    private volatile boolean joined;
    private long connectionEpoch;
    private Deadline nextGroupCheck = Deadline.after(GROUP_CHECK_INTERVAL);

    GroupMembership(
            KafkaClients kafka,
            NodeDirectory directory,
            String group,
            List<TopicPartition> partitions,
            BooleanSupplier withdrawn,
            AssignmentListener listener) {
        this.kafka = kafka;
        this.directory = directory;
        this.partitions = partitions;
        this.withdrawn = withdrawn;
        this.group = group;

        this.listener = listener;
        this.loop = new BackgroundLoop(
                "member-of-" + group, Duration.ZERO, this::step, () -> disconnect(!kafka.embedded()));
        this.reconnects = kafka.onReconnect(this::wakeup);
        loop.start();
    }

    /** Whether this node has received its assignment, which may be empty. */
    public boolean joined() {
        return joined;
    }

    private void step() {
        if (withdrawn.getAsBoolean()) {
            disconnect(true);
            joined = true;
            Threads.sleep(POLL_TIMEOUT);
            return;
        }
        if (connectionEpoch != kafka.connectionEpoch()) {
            disconnect(false);
        }
        checkGroup();
        Consumer<byte[], byte[]> open = consumer;
        try {
            (open != null ? open : connect()).poll(POLL_TIMEOUT);
        } catch (WakeupException e) {
            // The next step handles the reconnect or the stop.
        } catch (FencedInstanceIdException e) {
            disconnect(false);
            throw Problem.unavailable("another process is in the group " + group
                    + " under this node's id; if its directory is a copy of this one, delete the file node-id there");
        } catch (RuntimeException | Error e) {
            // The consumer may be unusable, and the listener may have missed a partition.
            disconnect(false);
            throw e;
        }
    }

    /**
     * Checks this node's address again, as the first check may have seen a stale copy of the group. Also looks for a
     * partition without an owner. That happens if its last owner restarts between the two rounds of a rebalance,
     * because a static member's return starts no second round.
     */
    private void checkGroup() {
        Consumer<byte[], byte[]> open = consumer;
        if (!nextGroupCheck.isExpired() || open == null) {
            return;
        }
        nextGroupCheck = Deadline.after(GROUP_CHECK_INTERVAL);
        try {
            if (directory.removeStaleMember(group, GROUP_CHECK_TIMEOUT)) {
                disconnect(false);
            } else if (directory.lacksOwners(group, partitions.size(), GROUP_CHECK_TIMEOUT)) {
                open.enforceRebalance("a partition has no owner");
            }
        } catch (Problem unreachable) {
            LOG.debug("The group {} could not be checked", group, unreachable);
        }
    }

    private Consumer<byte[], byte[]> connect() {
        connectionEpoch = kafka.connectionEpoch();
        directory.removeStaleMember(group, Deadline.REQUEST_TIMEOUT);
        Consumer<byte[], byte[]> created = kafka.groupConsumer(
                Map.of(
                        ConsumerConfig.SESSION_TIMEOUT_MS_CONFIG,
                        KafkaClients.SESSION_TIMEOUT_MILLIS,
                        ConsumerConfig.HEARTBEAT_INTERVAL_MS_CONFIG,
                        500,
                        ConsumerConfig.RETRY_BACKOFF_MS_CONFIG,
                        50),
                Map.of(
                        ConsumerConfig.GROUP_ID_CONFIG,
                        group,
                        ConsumerConfig.GROUP_PROTOCOL_CONFIG,
                        "classic",
                        ConsumerConfig.GROUP_INSTANCE_ID_CONFIG,
                        directory.nodeId(),
                        ConsumerConfig.CLIENT_ID_CONFIG,
                        directory.clientId(),
                        ConsumerConfig.AUTO_OFFSET_RESET_CONFIG,
                        "earliest",
                        ConsumerConfig.PARTITION_ASSIGNMENT_STRATEGY_CONFIG,
                        CooperativeStickyAssignor.class.getName()));
        consumer = created;
        created.subscribe(List.of(partitions.get(0).topic()), new ConsumerRebalanceListener() {
            @Override
            public void onPartitionsAssigned(Collection<TopicPartition> changed) {
                created.pause(changed);
                changed.stream()
                        .map(TopicPartition::partition)
                        .filter(owned::add)
                        .forEach(listener::assigned);
                joined = true;
            }

            @Override
            public void onPartitionsRevoked(Collection<TopicPartition> changed) {
                changed.forEach(partition -> revoke(partition.partition()));
            }
        });
        return created;
    }

    private void revoke(int partition) {
        if (owned.contains(partition)) {
            listener.revoked(partition);
            owned.remove(partition);
        }
    }

    /** A member that stays in the group gets its partitions back without a rebalance, if it returns within its session. */
    private void disconnect(boolean leave) {
        List.copyOf(owned).forEach(this::revoke);
        Consumer<byte[], byte[]> open = consumer;
        consumer = null;
        if (open != null) {
            open.close(CloseOptions.timeout(leave ? Duration.ofSeconds(1) : Duration.ZERO)
                    .withGroupMembershipOperation(
                            leave
                                    ? CloseOptions.GroupMembershipOperation.LEAVE_GROUP
                                    : CloseOptions.GroupMembershipOperation.REMAIN_IN_GROUP));
        }
    }

    private void wakeup() {
        Consumer<byte[], byte[]> open = consumer;
        if (open != null) {
            open.wakeup();
        }
    }

    /** Releases every partition, so that another node takes over at once. */
    @Override
    public void close() {
        reconnects.close();
        loop.stop();
        wakeup();
        loop.close(Duration.ofSeconds(3));
    }
}
