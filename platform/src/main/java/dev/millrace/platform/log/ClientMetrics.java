package dev.millrace.platform.log;

import java.util.HashMap;
import java.util.Map;
import java.util.Set;
import org.apache.kafka.common.Metric;
import org.apache.kafka.common.MetricName;

/**
 * Selects the metrics that the hub's Kafka clients expose, and so those that Micrometer publishes. A client has over a
 * hundred, and more for each topic, partition and broker, so the full set would grow with the number of datasets.
 */
final class ClientMetrics {
    /** {@link FencedProducer} reads this one to detect a request that may have been sent twice. */
    static final String CONNECTIONS_CLOSED = "connection-close-total";

    private static final Set<String> EXPOSED = Set.of(
            // Micrometer turns this one into the tag kafka_version.
            "version",
            CONNECTIONS_CLOSED,
            "incoming-byte-total",
            "outgoing-byte-total",
            "records-consumed-total",
            "records-lag-max",
            "fetch-latency-avg",
            "rebalance-total",
            "record-send-total",
            "record-retry-total",
            "record-error-total",
            "request-latency-avg",
            "buffer-available-bytes",
            "txn-commit-time-ns-total");

    private ClientMetrics() {}

    /** Keeps the listed metrics of the client as a whole, whose only tag is the client id. */
    static Map<MetricName, Metric> select(Map<MetricName, ? extends Metric> all) {
        Map<MetricName, Metric> selected = new HashMap<>();
        all.forEach((name, metric) -> {
            if (name.tags().size() == 1 && EXPOSED.contains(name.name())) {
                selected.put(name, metric);
            }
        });
        return selected;
    }
}
