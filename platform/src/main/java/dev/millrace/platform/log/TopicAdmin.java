package dev.millrace.platform.log;

import static java.util.Objects.requireNonNull;
import static java.util.Objects.requireNonNullElse;

import dev.millrace.platform.runtime.Deadline;
import dev.millrace.platform.runtime.Threads;
import dev.millrace.schemas.problem.Problem;
import java.time.Duration;
import java.util.Collection;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import org.apache.kafka.clients.admin.NewTopic;
import org.apache.kafka.clients.admin.TopicDescription;
import org.apache.kafka.common.TopicPartition;
import org.apache.kafka.common.config.ConfigResource;
import org.apache.kafka.common.errors.ApiException;
import org.apache.kafka.common.errors.AuthorizationException;
import org.apache.kafka.common.errors.InvalidConfigurationException;
import org.apache.kafka.common.errors.InvalidPartitionsException;
import org.apache.kafka.common.errors.InvalidReplicationFactorException;
import org.apache.kafka.common.errors.PolicyViolationException;
import org.apache.kafka.common.errors.TopicExistsException;
import org.apache.kafka.common.errors.UnknownTopicOrPartitionException;
import org.jspecify.annotations.Nullable;

/**
 * Creates, describes and deletes topics. Creation bypasses {@code KafkaAdmin.createOrModifyTopics}, which adds partitions
 * to an existing topic and so would move its keys.
 */
final class TopicAdmin {
    private final KafkaClients kafka;

    TopicAdmin(KafkaClients kafka) {
        this.kafka = kafka;
    }

    /** The topic, or null if the broker that responds does not know it. */
    @Nullable
    TopicDescription find(String topic) {
        try {
            return KafkaClients.await(requireNonNull(kafka.admin()
                    .describeTopics(List.of(topic))
                    .topicNameValues()
                    .get(topic)));
        } catch (UnknownTopicOrPartitionException e) {
            return null;
        }
    }

    /** Creates the topic, unless another node or a retry already has, and waits until a broker knows it. */
    TopicDescription create(NewTopic topic) {
        try {
            KafkaClients.await(kafka.admin().createTopics(List.of(topic)).all());
        } catch (TopicExistsException e) {
            // Its settings are checked like those of any topic.
        } catch (PolicyViolationException | InvalidConfigurationException | InvalidPartitionsException e) {
            String refusal = "Kafka refuses to create the topic " + topic.name() + ": " + e.getMessage();
            // With too few brokers up, or a missing ACL, the fault is not the caller's.
            throw e instanceof InvalidReplicationFactorException || e instanceof AuthorizationException
                    ? Problem.unavailable(refusal)
                    : Problem.invalid(refusal);
        }
        for (Deadline deadline = Deadline.after(Deadline.REQUEST_TIMEOUT); !deadline.isExpired(); ) {
            TopicDescription created = find(topic.name());
            if (created != null) {
                return created;
            }
            Threads.sleep(Duration.ofMillis(5));
        }
        throw KafkaClients.unreachable();
    }

    /** The settings that the cluster shows for each topic. A topic that the broker does not know is left out. */
    Map<String, TopicSettings> settings(Collection<String> topics) {
        Map<String, TopicSettings> found = new TreeMap<>();
        kafka.admin()
                .describeConfigs(topics.stream()
                        .map(name -> new ConfigResource(ConfigResource.Type.TOPIC, name))
                        .toList())
                .values()
                .forEach((topic, answer) -> {
                    try {
                        found.put(topic.name(), TopicSettings.of(KafkaClients.await(answer)));
                    } catch (UnknownTopicOrPartitionException e) {
                        found.remove(topic.name());
                    } catch (ApiException hidden) {
                        found.put(topic.name(), TopicSettings.of(Map.of()));
                    }
                });
        return found;
    }

    /** Like {@link #settings}, for topics that exist but may not have reached every broker yet. */
    Map<String, TopicSettings> awaitSettings(List<String> topics) {
        for (Deadline deadline = Deadline.after(Deadline.REQUEST_TIMEOUT); !deadline.isExpired(); ) {
            Map<String, TopicSettings> found = settings(topics);
            if (found.size() == topics.size()) {
                return found;
            }
            Threads.sleep(Duration.ofMillis(20));
        }
        throw KafkaClients.unreachable();
    }

    boolean areEmpty(List<TopicDescription> topics) {
        List<TopicPartition> partitions = topics.stream()
                .flatMap(topic ->
                        HubTopics.partitions(topic.name(), topic.partitions().size()).stream())
                .toList();
        return KafkaClients.await(kafka.askLeaders(partitions, OffsetLookup.HIGH_WATERMARK)).values().stream()
                .allMatch(end -> end == 0);
    }

    void delete(String topic) {
        try {
            kafka.topicOperations().deleteTopics(topic);
        } catch (org.springframework.kafka.KafkaException e) {
            Throwable cause = requireNonNullElse(e.getCause(), e);
            if (cause instanceof InterruptedException) {
                throw Threads.interrupted();
            }
            // The controller decides on deletions, so "unknown topic" means that it is already gone.
            if (!(cause instanceof UnknownTopicOrPartitionException)) {
                throw KafkaClients.translate(cause);
            }
        }
    }
}
