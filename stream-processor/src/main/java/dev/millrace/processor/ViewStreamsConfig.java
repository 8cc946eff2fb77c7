package dev.millrace.processor;

import dev.millrace.platform.log.BoundedConsumer;
import dev.millrace.platform.log.HubTopics;
import dev.millrace.platform.log.KafkaClients;
import dev.millrace.platform.settings.NodeSettings;
import dev.millrace.platform.views.ViewShards;
import java.nio.file.Path;
import java.time.Duration;
import java.util.HashMap;
import java.util.Map;
import java.util.Properties;
import org.apache.kafka.clients.consumer.ConsumerConfig;
import org.apache.kafka.streams.StreamsConfig;
import org.apache.kafka.streams.processor.WallclockTimestampExtractor;

/** The settings of Kafka Streams. The operator can override the tuning, but not what correctness depends on. */
record ViewStreamsConfig(
        NodeSettings settings, KafkaClients kafka, HubTopics topics, String clientId, Path stateDirectory) {
    /** A commit flushes the stores, so this trades small files against what is read again after a crash. */
    private static final Duration COMMIT_INTERVAL = Duration.ofSeconds(30);

    /** Call this before each start, because the bootstrap servers leave out brokers that have lost the controller. */
    Properties toProperties() {
        Properties properties = new Properties();
        properties.putAll(kafka.config(tuning(), required()));
        return properties;
    }

    private Map<String, Object> tuning() {
        int threads = Math.min(
                topics.journal().size(), Math.max(1, Runtime.getRuntime().availableProcessors() / 2));
        Map<String, Object> config = new HashMap<>();
        config.put(StreamsConfig.NUM_STREAM_THREADS_CONFIG, threads);
        config.put(StreamsConfig.NUM_STANDBY_REPLICAS_CONFIG, settings.embedded() ? 0 : 1);
        config.put(StreamsConfig.COMMIT_INTERVAL_MS_CONFIG, COMMIT_INTERVAL.toMillis());
        config.put(StreamsConfig.BUFFERED_RECORDS_PER_PARTITION_CONFIG, 100_000);
        config.put(StreamsConfig.PROBING_REBALANCE_INTERVAL_MS_CONFIG, 60_000L);
        config.put(StreamsConfig.RETRY_BACKOFF_MS_CONFIG, 20);
        config.put(ConsumerConfig.MAX_POLL_RECORDS_CONFIG, 5_000);
        config.put(ConsumerConfig.FETCH_MAX_BYTES_CONFIG, BoundedConsumer.MAX_POLL_BYTES);
        config.put(ConsumerConfig.SESSION_TIMEOUT_MS_CONFIG, KafkaClients.SESSION_TIMEOUT_MILLIS);
        config.put(ConsumerConfig.REQUEST_TIMEOUT_MS_CONFIG, KafkaClients.SESSION_TIMEOUT_MILLIS);
        config.put(ConsumerConfig.HEARTBEAT_INTERVAL_MS_CONFIG, 500);
        return config;
    }

    private Map<String, Object> required() {
        Map<String, Object> config = new HashMap<>();
        config.put(StreamsConfig.APPLICATION_ID_CONFIG, ViewShards.group(topics));
        config.put(StreamsConfig.CLIENT_ID_CONFIG, clientId);
        config.put(StreamsConfig.GROUP_PROTOCOL_CONFIG, "classic");
        config.put(StreamsConfig.STATE_DIR_CONFIG, stateDirectory.toString());
        config.put(StreamsConfig.PROCESSING_GUARANTEE_CONFIG, StreamsConfig.AT_LEAST_ONCE);
        config.put(StreamsConfig.MAX_TASK_IDLE_MS_CONFIG, StreamsConfig.MAX_TASK_IDLE_MS_DISABLED);
        config.put(StreamsConfig.mainConsumerPrefix(ConsumerConfig.GROUP_INSTANCE_ID_CONFIG), settings.nodeId());
        // The views use no timestamps, and the default extractor fails on a record that has none.
        config.put(StreamsConfig.DEFAULT_TIMESTAMP_EXTRACTOR_CLASS_CONFIG, WallclockTimestampExtractor.class);
        config.put(ConsumerConfig.ISOLATION_LEVEL_CONFIG, "read_committed");
        return config;
    }
}
