package dev.millrace.processor;

import java.util.HashMap;
import java.util.Map;
import java.util.Properties;
import java.util.Set;
import org.apache.kafka.common.Metric;
import org.apache.kafka.common.MetricName;
import org.apache.kafka.streams.KafkaClientSupplier;
import org.apache.kafka.streams.KafkaStreams;
import org.apache.kafka.streams.Topology;

/**
 * Exposes only a few metrics of the instance and of each thread, so Micrometer publishes only those. The full set has series
 * for every task, partition and broker. A meter filter would not do: Micrometer's Kafka binder removes a meter of the hub's
 * other clients when it meets one of the same name with more tags, before any filter is asked.
 */
final class BoundedMetricsKafkaStreams extends KafkaStreams {
    private static final Map<String, Set<String>> EXPOSED_BY_GROUP = Map.of(
            // Micrometer turns this one into the tag kafka_version.
            "app-info",
            Set.of("version"),
            "stream-metrics",
            Set.of("alive-stream-threads"),
            "stream-thread-metrics",
            Set.of("process-total", "poll-total", "commit-total", "commit-latency-max"));

    BoundedMetricsKafkaStreams(Topology topology, Properties properties, KafkaClientSupplier clients) {
        super(topology, properties, clients);
    }

    @Override
    public Map<MetricName, ? extends Metric> metrics() {
        Map<MetricName, Metric> exposed = new HashMap<>(super.metrics());
        exposed.keySet()
                .removeIf(name ->
                        !EXPOSED_BY_GROUP.getOrDefault(name.group(), Set.of()).contains(name.name()));
        return exposed;
    }
}
