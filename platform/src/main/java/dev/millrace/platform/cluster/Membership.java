package dev.millrace.platform.cluster;

import dev.millrace.platform.Platform;
import dev.millrace.platform.log.Kafka;
import dev.millrace.platform.runtime.Threads;
import java.time.Duration;
import java.util.Collection;
import java.util.List;
import java.util.Map;
import org.apache.kafka.clients.consumer.CloseOptions;
import org.apache.kafka.clients.consumer.ConsumerConfig;
import org.apache.kafka.clients.consumer.ConsumerRebalanceListener;
import org.apache.kafka.clients.consumer.CooperativeStickyAssignor;
import org.apache.kafka.clients.consumer.KafkaConsumer;
import org.apache.kafka.common.TopicPartition;
import org.apache.kafka.common.errors.WakeupException;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Shares the partitions of a topic among nodes through a consumer group, without reading them. An assignment is a hint
 * and not a lock, since a paused node learns late that it has lost one: what it guards must also be fenced.
 */
public final class Membership implements AutoCloseable {
    /** Told of changes on the membership's own thread. */
    public interface Listener {
        void assigned(int partition);

        /** The partition goes to another node once this returns. */
        void revoked(int partition);
    }

    private static final Logger LOG = LoggerFactory.getLogger(Membership.class);

    private final KafkaConsumer<byte[], byte[]> consumer;
    private final boolean handOver;
    private final Thread thread;
    private volatile boolean joined;
    private volatile boolean closed;

    public Membership(Platform platform, String group, String topic, Listener listener) {
        handOver = !platform.settings().embedded();
        consumer = platform.kafka()
                .consumer(platform.kafka()
                        .config(
                                Map.of(
                                        ConsumerConfig.SESSION_TIMEOUT_MS_CONFIG, Kafka.SESSION_MILLIS,
                                        ConsumerConfig.HEARTBEAT_INTERVAL_MS_CONFIG, 500,
                                        ConsumerConfig.RETRY_BACKOFF_MS_CONFIG, 50),
                                Map.of(
                                        ConsumerConfig.GROUP_ID_CONFIG, group,
                                        ConsumerConfig.GROUP_PROTOCOL_CONFIG, "classic",
                                        ConsumerConfig.GROUP_INSTANCE_ID_CONFIG,
                                                platform.settings().nodeId(),
                                        ConsumerConfig.CLIENT_ID_CONFIG,
                                                platform.cluster().clientId(),
                                        ConsumerConfig.PARTITION_ASSIGNMENT_STRATEGY_CONFIG,
                                                CooperativeStickyAssignor.class.getName())));
        consumer.subscribe(List.of(topic), new ConsumerRebalanceListener() {
            @Override
            public void onPartitionsAssigned(Collection<TopicPartition> partitions) {
                consumer.pause(partitions);
                partitions.forEach(partition -> listener.assigned(partition.partition()));
                joined = true;
            }

            @Override
            public void onPartitionsRevoked(Collection<TopicPartition> partitions) {
                partitions.forEach(partition -> listener.revoked(partition.partition()));
            }
        });
        thread = Threads.start("member-of-" + group, this::run);
    }

    /** Whether the group has given this node its share, which may be nothing. */
    public boolean joined() {
        return joined;
    }

    private void run() {
        while (!closed) {
            try {
                consumer.poll(Duration.ofMillis(500));
            } catch (WakeupException e) {
                break;
            } catch (RuntimeException e) {
                LOG.warn("Taking part in a Kafka consumer group failed, and is tried again: {}", e.toString());
                Threads.pause(Duration.ofSeconds(1));
            }
        }
        consumer.close(CloseOptions.timeout(Duration.ofSeconds(1))
                .withGroupMembershipOperation(
                        handOver
                                ? CloseOptions.GroupMembershipOperation.LEAVE_GROUP
                                : CloseOptions.GroupMembershipOperation.REMAIN_IN_GROUP));
    }

    /** Gives up every partition, so that another node takes over at once. */
    @Override
    public void close() {
        closed = true;
        consumer.wakeup();
        Threads.join(thread, Duration.ofSeconds(3));
    }
}
