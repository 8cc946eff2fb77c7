package dev.millrace.platform.log;

import dev.millrace.platform.runtime.Deadline;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Collection;
import java.util.Collections;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentHashMap;
import org.apache.kafka.common.TopicPartition;
import org.apache.kafka.common.Uuid;
import org.apache.kafka.common.errors.UnknownTopicOrPartitionException;
import org.apache.kafka.common.protocol.Errors;
import org.apache.kafka.common.requests.MetadataRequest;
import org.apache.kafka.common.requests.MetadataResponse;
import org.apache.kafka.common.requests.MetadataResponse.PartitionMetadata;
import org.jspecify.annotations.Nullable;

/** The brokers, and the leader of each partition in the highest leader epoch that any broker has reported. */
final class ClusterMetadata {
    private static final int MAX_BROKERS_ASKED = 5;

    /** How long a missing topic is remembered. Detecting one takes seconds, during which a writer is blocked. */
    private static final Duration MISSING_TOPIC_TTL = Duration.ofSeconds(30);

    /** {@code leader} is -1 while there is none, and {@code epoch} is -1 on a cluster that does not report epochs. */
    record PartitionLeadership(int leader, int epoch, List<Integer> replicas) {
        static PartitionLeadership of(PartitionMetadata partition) {
            return new PartitionLeadership(
                    partition.leaderId.orElse(-1), partition.leaderEpoch.orElse(-1), partition.replicaIds);
        }

        /** Whether a broker that holds this view cannot have taken part in a write under a later leader than that one. */
        boolean allows(PartitionLeadership other) {
            return epoch < other.epoch || (epoch == other.epoch && leader == other.leader);
        }
    }

    private final BrokerClient client;
    private final List<BrokerAddress> bootstrap;
    private final Map<Integer, BrokerAddress> brokers = new ConcurrentHashMap<>();
    private final Map<TopicPartition, PartitionLeadership> leaders = new ConcurrentHashMap<>();

    private final Map<String, Uuid> topicIds = new ConcurrentHashMap<>();
    private final Set<String> replaced = ConcurrentHashMap.newKeySet();
    private final Map<String, Deadline> missing = new ConcurrentHashMap<>();

    ClusterMetadata(BrokerClient client, List<BrokerAddress> bootstrap) {
        this.client = client;
        this.bootstrap = bootstrap;
    }

    /** Every broker seen so far, by id. Some may be gone. */
    Map<Integer, BrokerAddress> brokers() {
        return Collections.unmodifiableMap(brokers);
    }

    @Nullable
    PartitionLeadership leadership(TopicPartition partition) {
        return leaders.get(partition);
    }

    void forget(List<TopicPartition> deleted) {
        for (TopicPartition partition : deleted) {
            leaders.remove(partition);
            topicIds.remove(partition.topic());
            replaced.remove(partition.topic());
            missing.remove(partition.topic());
        }
    }

    void markMissing(String topic) {
        missing.put(topic, Deadline.after(MISSING_TOPIC_TTL));
    }

    /** This node's caches of the topic belong to another log, so the topic stays unusable until a restart. */
    void markReplaced(String topic) {
        replaced.add(topic);
    }

    /** The failure for a topic that is known to be gone, or null. */
    @Nullable
    UnknownTopicOrPartitionException failure(List<String> topics) {
        for (String topic : topics) {
            Deadline until = missing.get(topic);
            if (replaced.contains(topic) || (until != null && !until.isExpired())) {
                return new UnknownTopicOrPartitionException("the Kafka topic " + topic
                        + (replaced.contains(topic) ? " has lost its records" : " is missing")
                        + "; see 'A deleted topic' in the manual's page on operations");
            }
        }
        return null;
    }

    /** One broker's own view of the cluster and of these topics. Later leader epochs in it are kept. */
    CompletableFuture<MetadataResponse> fetch(BrokerAddress broker, List<String> topics) {
        return client.send(broker, new MetadataRequest.Builder(topics, false), MetadataResponse.class)
                .thenApply(this::update);
    }

    /** A few brokers to ask for metadata. The bootstrap servers are included, since all brokers may have moved. */
    Set<BrokerAddress> sample() {
        Set<BrokerAddress> chosen = new HashSet<>();
        for (Collection<BrokerAddress> source : List.of(brokers.values(), bootstrap)) {
            List<BrokerAddress> shuffled = new ArrayList<>(source);
            Collections.shuffle(shuffled);
            shuffled.stream().limit(MAX_BROKERS_ASKED).forEach(chosen::add);
        }
        return chosen;
    }

    private MetadataResponse update(MetadataResponse view) {
        view.brokers().forEach(broker -> brokers.put(broker.id(), BrokerAddress.of(broker)));
        for (var topic : view.topicMetadata()) {
            if (topic.error() == Errors.NONE
                    && !topic.topicId().equals(Uuid.ZERO_UUID)
                    && !topicIds.computeIfAbsent(topic.topic(), unused -> topic.topicId())
                            .equals(topic.topicId())) {
                markReplaced(topic.topic());
            }
            for (PartitionMetadata partition : topic.partitionMetadata()) {
                leaders.merge(
                        partition.topicPartition,
                        PartitionLeadership.of(partition),
                        (known, reported) -> reported.epoch >= known.epoch ? reported : known);
            }
        }
        return view;
    }
}
