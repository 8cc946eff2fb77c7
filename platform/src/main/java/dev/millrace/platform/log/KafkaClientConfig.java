package dev.millrace.platform.log;

import dev.millrace.platform.runtime.Deadline;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.Collectors;
import org.apache.kafka.clients.CommonClientConfigs;
import org.apache.kafka.clients.admin.AdminClientConfig;
import org.apache.kafka.clients.consumer.ConsumerConfig;

/**
 * Builds the settings of Kafka clients in layers. The operator's settings override the hub's tuning, and the settings that
 * the hub's guarantees require override the operator's.
 */
public final class KafkaClientConfig {
    private static final int API_TIMEOUT_MILLIS = (int) Deadline.REQUEST_TIMEOUT.toMillis();

    private static final Map<String, Object> DEFAULTS = Map.of(
            CommonClientConfigs.RETRY_BACKOFF_MS_CONFIG, 1,
            CommonClientConfigs.RETRY_BACKOFF_MAX_MS_CONFIG, 200,
            CommonClientConfigs.METRIC_REPORTER_CLASSES_CONFIG, "",
            CommonClientConfigs.ENABLE_METRICS_PUSH_CONFIG, false,
            CommonClientConfigs.METADATA_MAX_AGE_CONFIG, 30_000,
            CommonClientConfigs.SEND_BUFFER_CONFIG, -1,
            CommonClientConfigs.RECEIVE_BUFFER_CONFIG, -1);

    private final Map<String, String> operator;
    private volatile List<BrokerAddress> healthyBrokers = List.of();

    public KafkaClientConfig(Map<String, String> operator) {
        this.operator = operator;
    }

    List<BrokerAddress> configuredBootstrap() {
        String servers = operator.get(CommonClientConfigs.BOOTSTRAP_SERVERS_CONFIG);
        return servers == null ? List.of() : BrokerAddress.parseList(servers);
    }

    /** New clients bootstrap from these brokers. An empty list restores the operator's {@code bootstrap.servers}. */
    void bootstrapFrom(List<BrokerAddress> brokers) {
        healthyBrokers = brokers;
    }

    /** The settings of any kind of client. */
    Map<String, Object> common(Map<String, Object> tuning, Map<String, Object> required) {
        Map<String, Object> config = new HashMap<>(DEFAULTS);
        config.putAll(tuning);
        config.putAll(operator);
        config.putAll(required);
        List<BrokerAddress> healthy = healthyBrokers;
        if (!healthy.isEmpty()) {
            config.put(
                    CommonClientConfigs.BOOTSTRAP_SERVERS_CONFIG,
                    healthy.stream().map(BrokerAddress::toString).collect(Collectors.joining(",")));
        }
        return config;
    }

    /** The settings of a consumer that reads only committed records, and commits no offsets. */
    Map<String, Object> consumer(Map<String, Object> tuning, Map<String, Object> required) {
        Map<String, Object> config = common(tuning, required);
        config.put(ConsumerConfig.ISOLATION_LEVEL_CONFIG, "read_committed");
        config.put(ConsumerConfig.ENABLE_AUTO_COMMIT_CONFIG, false);
        config.put(ConsumerConfig.ALLOW_AUTO_CREATE_TOPICS_CONFIG, false);
        config.putIfAbsent(ConsumerConfig.REQUEST_TIMEOUT_MS_CONFIG, API_TIMEOUT_MILLIS / 2);
        return config;
    }

    /** The settings of a consumer that is in no group, and never resets its offset. */
    Map<String, Object> reader(String name, Map<String, Object> tuning) {
        Map<String, Object> config = consumer(
                tuning,
                Map.of(
                        ConsumerConfig.CLIENT_ID_CONFIG,
                        "millrace-" + name,
                        ConsumerConfig.AUTO_OFFSET_RESET_CONFIG,
                        "none"));
        config.remove(ConsumerConfig.GROUP_ID_CONFIG);
        return config;
    }

    Map<String, Object> admin() {
        return common(
                Map.of(
                        AdminClientConfig.CLIENT_ID_CONFIG,
                        SharedKafkaAdmin.CLIENT_ID,
                        AdminClientConfig.DEFAULT_API_TIMEOUT_MS_CONFIG,
                        API_TIMEOUT_MILLIS,
                        AdminClientConfig.REQUEST_TIMEOUT_MS_CONFIG,
                        API_TIMEOUT_MILLIS / 2),
                Map.of());
    }
}
