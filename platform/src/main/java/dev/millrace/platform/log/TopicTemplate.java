package dev.millrace.platform.log;

import static java.util.Objects.requireNonNull;

import dev.millrace.schemas.problem.Problem;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeMap;
import java.util.TreeSet;
import java.util.function.LongPredicate;
import org.apache.kafka.clients.admin.Config;
import org.apache.kafka.clients.admin.ConfigEntry;
import org.apache.kafka.clients.admin.CreateTopicsOptions;
import org.apache.kafka.clients.admin.CreateTopicsResult;
import org.apache.kafka.clients.admin.NewTopic;
import org.apache.kafka.common.config.ConfigResource;
import org.apache.kafka.common.config.TopicConfig;
import org.apache.kafka.common.errors.ApiException;
import org.apache.kafka.common.errors.AuthenticationException;
import org.apache.kafka.common.errors.AuthorizationException;
import org.apache.kafka.common.errors.InvalidReplicationFactorException;
import org.jspecify.annotations.Nullable;
import org.springframework.kafka.config.TopicBuilder;

/**
 * The replication factor and the settings that this cluster accepts for the hub's topics. Hosted services reject some
 * settings and cap others, each with its own error messages. The only way to find out which is to have the cluster
 * validate them.
 */
final class TopicTemplate {
    private static final int PREFERRED_REPLICAS = 3;

    /** Asks for the cluster's own replication factor. */
    private static final short DEFAULT_REPLICAS = -1;

    private static final String FOREVER = Long.toString(Long.MAX_VALUE);

    private final KafkaClients kafka;
    private final String probe;
    private final Map<String, String> operator;
    private final Map<String, String> accepted = new TreeMap<>();
    private final Set<String> refused = new TreeSet<>();
    private short replicas;

    /** The replication factor that settings are validated with. It differs while too few brokers are up. */
    private short probeReplicas;

    /** @param operator settings that override the hub's; an empty value means the cluster's default */
    TopicTemplate(KafkaClients kafka, String prefix, short wantedReplicas, Map<String, String> operator) {
        this.kafka = kafka;
        this.probe = prefix + "probe";
        this.operator = operator;
        this.replicas = wantedReplicas;
        this.probeReplicas = wantedReplicas;

        Map<String, String> wanted = wanted(wantedReplicas);
        if (validationError(replicas, wanted) == null) {
            accepted.putAll(wanted);
        } else {
            negotiate(wanted);
        }
        requireSafeDefaults(wantedReplicas);
    }

    /** Checked before creation, because an unsafe topic would stay behind and block later starts too. */
    private void requireSafeDefaults(int replicas) {
        Config effective = KafkaClients.await(validate(probeReplicas, accepted)
                .config(probe)
                .toCompletionStage()
                .exceptionally(hidden -> new Config(List.of()))
                .toCompletableFuture());
        TopicSettings.of(effective).requireSafe("a new topic would have", replicas);
        TopicSettings.of(effective).requireMinRecordSize("a new topic would have");
    }

    /** The cluster's default replication factor, raised to three if there are enough brokers. */
    static short replication(KafkaClients kafka) {
        var brokers = KafkaClients.await(kafka.admin().describeCluster().nodes());
        var broker = new ConfigResource(
                ConfigResource.Type.BROKER, brokers.iterator().next().idString());
        int least = Math.min(PREFERRED_REPLICAS, brokers.size());
        try {
            ConfigEntry usual = KafkaClients.await(requireNonNull(kafka.admin()
                            .describeConfigs(List.of(broker))
                            .values()
                            .get(broker)))
                    .get("default.replication.factor");
            return (short)
                    (usual == null || usual.value() == null ? least : Math.max(least, Integer.parseInt(usual.value())));
        } catch (ApiException hidden) {
            return (short) least;
        }
    }

    private Map<String, String> wanted(int replicas) {
        Map<String, String> wanted = new TreeMap<>();
        wanted.put(TopicConfig.CLEANUP_POLICY_CONFIG, TopicConfig.CLEANUP_POLICY_COMPACT);
        wanted.put(TopicConfig.MAX_MESSAGE_BYTES_CONFIG, Integer.toString(KafkaClients.MAX_RECORD_BYTES));
        wanted.put(TopicConfig.MIN_IN_SYNC_REPLICAS_CONFIG, Integer.toString(Math.min(2, replicas)));
        wanted.put(TopicConfig.UNCLEAN_LEADER_ELECTION_ENABLE_CONFIG, "false");
        wanted.put(TopicConfig.MESSAGE_TIMESTAMP_TYPE_CONFIG, "CreateTime");
        // A writer's clock never goes back, so after a host's clock was wrong it may stay ahead of the broker's.
        wanted.put(TopicConfig.MESSAGE_TIMESTAMP_AFTER_MAX_MS_CONFIG, FOREVER);
        // A restore writes each version with its original timestamp.
        wanted.put(TopicConfig.MESSAGE_TIMESTAMP_BEFORE_MAX_MS_CONFIG, FOREVER);
        wanted.putAll(operator);
        wanted.values().removeIf(String::isEmpty);
        return wanted;
    }

    /** Starts from the mandatory settings, and adds each other setting that the cluster accepts. */
    private void negotiate(Map<String, String> wanted) {
        Map<String, String> least = new TreeMap<>(wanted);
        least.keySet().removeIf(name -> !name.equals(TopicConfig.CLEANUP_POLICY_CONFIG) && !operator.containsKey(name));
        accepted.putAll(smallestAccepted(least));
        wanted(replicas == DEFAULT_REPLICAS ? replicationByDefault() : replicas).forEach((name, value) -> {
            if (!accepted.containsKey(name) && !add(name, value)) {
                refused.add(name);
            }
        });
        if (refused.contains(TopicConfig.MAX_MESSAGE_BYTES_CONFIG)) {
            long largest = largest(
                    TopicSettings.MIN_RECORD_BYTES,
                    KafkaClients.MAX_RECORD_BYTES,
                    bytes -> add(TopicConfig.MAX_MESSAGE_BYTES_CONFIG, Long.toString(bytes)));
            if (largest >= 0) {
                refused.remove(TopicConfig.MAX_MESSAGE_BYTES_CONFIG);
            }
        }
    }

    /** Some clusters fix the replication factor, and some demand that a topic names its in-sync replicas. */
    private Map<String, String> smallestAccepted(Map<String, String> least) {
        Map<String, String> withInSync = new TreeMap<>(least);
        withInSync.putIfAbsent(TopicConfig.MIN_IN_SYNC_REPLICAS_CONFIG, replicas == 1 ? "1" : "2");
        for (short factor : new short[] {replicas, DEFAULT_REPLICAS}) {
            for (Map<String, String> settings : List.of(least, withInSync)) {
                if (validationError(factor, settings) == null) {
                    probeReplicas = factor;
                    replicas = validationError(replicas, settings) instanceof InvalidReplicationFactorException
                            ? replicas
                            : factor;
                    return settings;
                }
            }
        }
        ApiException refusal = validationError(replicas, least);
        if (refusal == null) {
            return least;
        }
        throw Problem.unavailable("Kafka refuses a topic with " + replicas + " replicas and only " + least + ": "
                + refusal.getMessage() + "; --topic-setting adds or changes settings");
    }

    private int replicationByDefault() {
        return KafkaClients.await(validate(DEFAULT_REPLICAS, accepted)
                .replicationFactor(probe)
                .toCompletionStage()
                .exceptionally(hidden -> PREFERRED_REPLICAS)
                .toCompletableFuture());
    }

    private boolean add(String name, String value) {
        boolean allowed = allows(name, value);
        if (allowed) {
            accepted.put(name, value);
        }
        return allowed;
    }

    private boolean allows(String name, String value) {
        return validationError(probeReplicas, with(name, value)) == null;
    }

    private Map<String, String> with(String name, String value) {
        Map<String, String> settings = new TreeMap<>(accepted);
        settings.put(name, value);
        return settings;
    }

    /**
     * Binary search for the largest allowed value in {@code [min, refused)}, or -1. The result is the last value that
     * passed the test.
     */
    private static long largest(long min, long refused, LongPredicate allowed) {
        if (min >= refused || !allowed.test(min)) {
            return -1;
        }
        long low = min;
        for (long high = refused; high - low > 1; ) {
            long middle = low + (high - low) / 2;
            if (allowed.test(middle)) {
                low = middle;
            } else {
                high = middle;
            }
        }
        return low;
    }

    /** Why the cluster would not create such a topic, or null if it would. */
    private @Nullable ApiException validationError(short factor, Map<String, String> settings) {
        try {
            KafkaClients.await(validate(factor, settings).all());
            return null;
        } catch (AuthorizationException | AuthenticationException e) {
            throw e;
        } catch (ApiException e) {
            return e;
        }
    }

    private CreateTopicsResult validate(short factor, Map<String, String> settings) {
        return kafka.admin()
                .createTopics(List.of(topic(probe, 1, factor, settings)), new CreateTopicsOptions().validateOnly(true));
    }

    private static NewTopic topic(String name, int partitions, short factor, Map<String, String> settings) {
        TopicBuilder topic = TopicBuilder.name(name).partitions(partitions).configs(settings);
        return (factor == DEFAULT_REPLICAS ? topic : topic.replicas(factor)).build();
    }

    NewTopic topic(String name, int partitions) {
        return topic(name, partitions, replicas, accepted);
    }

    /**
     * A topic with a duration setting: the wanted value, or the highest that the cluster allows, or else its default.
     */
    NewTopic topic(String name, int partitions, String setting, Duration wanted) {
        long millis = wanted.toMillis();
        if ("".equals(operator.get(setting))) {
            return topic(name, partitions);
        } else if (!allows(setting, Long.toString(millis))) {
            millis = largest(0, millis, value -> allows(setting, Long.toString(value)));
        }
        return millis < 0
                ? topic(name, partitions)
                : topic(name, partitions, replicas, with(setting, Long.toString(millis)));
    }

    /** The settings that new topics are given. */
    TopicSettings settings() {
        return TopicSettings.of(accepted);
    }

    /** The settings that the hub wants for its topics, and that the cluster rejects. */
    Set<String> refused() {
        return refused;
    }
}
