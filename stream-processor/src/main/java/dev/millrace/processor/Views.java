package dev.millrace.processor;

import dev.millrace.platform.Platform;
import dev.millrace.platform.Settings;
import dev.millrace.platform.log.Kafka;
import dev.millrace.platform.runtime.Threads;
import dev.millrace.platform.views.Indexer;
import dev.millrace.platform.views.Shards;
import dev.millrace.processor.identity.Identities;
import dev.millrace.processor.subject.Subjects;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.function.BiFunction;
import org.apache.kafka.clients.consumer.ConsumerConfig;
import org.apache.kafka.common.KafkaException;
import org.apache.kafka.common.TopicPartition;
import org.apache.kafka.common.serialization.ByteArrayDeserializer;
import org.apache.kafka.streams.CloseOptions;
import org.apache.kafka.streams.KafkaStreams;
import org.apache.kafka.streams.StreamsConfig;
import org.apache.kafka.streams.Topology;
import org.apache.kafka.streams.errors.StreamsUncaughtExceptionHandler.StreamThreadExceptionResponse;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * The Kafka Streams application that keeps the views. It reads only the journal and the links, whose names never change:
 * a subscription to the datasets' own topics would stall all views whenever one was created or deleted.
 */
public final class Views implements AutoCloseable {
    private static final Logger LOG = LoggerFactory.getLogger(Views.class);

    /** A commit flushes the stores, so this trades small files against what is read again after a crash. */
    private static final Duration BETWEEN_COMMITS = Duration.ofSeconds(30);

    private final KafkaStreams streams;
    private final ViewMeters meters;
    private final boolean embedded;

    public Views(Platform platform, Indexer indexer) {
        embedded = platform.settings().embedded();
        Shards shards = Shards.of(platform);
        Following following = new Following();
        Topology topology = new Topology();
        add(
                topology,
                "subjects",
                platform.topics().journal(),
                following,
                (directory, partition) -> new Subjects(directory, partition, shards.subjects(), indexer));
        add(
                topology,
                "identities",
                platform.topics().links(),
                following,
                (directory, partition) -> new Identities(directory, partition, shards.identities()));
        streams = new KafkaStreams(topology, new StreamsConfig(config(platform)), following);
        streams.setUncaughtExceptionHandler(failure -> {
            LOG.warn(
                    "A thread of the views failed, and is replaced: {}",
                    failure.toString(),
                    failure instanceof KafkaException && failure.getCause() == null ? null : failure);
            Threads.pause(Duration.ofSeconds(1));
            return StreamThreadExceptionResponse.REPLACE_THREAD;
        });
        meters = new ViewMeters(platform, following);
        streams.setGlobalStateRestoreListener(meters);
        streams.start();
    }

    /** The input topic is the store's changelog, so restoring, standing by and processing are the same work. */
    private static void add(
            Topology topology,
            String name,
            List<TopicPartition> input,
            Following following,
            BiFunction<Path, Integer, View> open) {
        ByteArrayDeserializer bytes = new ByteArrayDeserializer();
        topology.addReadOnlyStateStore(
                new ViewStore.Builder(name, open),
                name + "-source",
                bytes,
                bytes,
                input.get(0).topic(),
                name + "-processor",
                () -> new ViewProcessor(name, input, following));
    }

    private static Map<String, Object> config(Platform platform) {
        Settings settings = platform.settings();
        int threads = Math.min(
                platform.topics().journal().size(),
                Math.max(1, Runtime.getRuntime().availableProcessors() / 2));
        return platform.kafka()
                .config(
                        Map.of(
                                StreamsConfig.NUM_STREAM_THREADS_CONFIG,
                                threads,
                                StreamsConfig.NUM_STANDBY_REPLICAS_CONFIG,
                                settings.embedded() ? 0 : 1,
                                StreamsConfig.COMMIT_INTERVAL_MS_CONFIG,
                                BETWEEN_COMMITS.toMillis(),
                                StreamsConfig.BUFFERED_RECORDS_PER_PARTITION_CONFIG,
                                100_000,
                                StreamsConfig.PROBING_REBALANCE_INTERVAL_MS_CONFIG,
                                60_000L,
                                StreamsConfig.RETRY_BACKOFF_MS_CONFIG,
                                20,
                                ConsumerConfig.MAX_POLL_RECORDS_CONFIG,
                                5_000,
                                ConsumerConfig.SESSION_TIMEOUT_MS_CONFIG,
                                Kafka.SESSION_MILLIS,
                                ConsumerConfig.REQUEST_TIMEOUT_MS_CONFIG,
                                Kafka.SESSION_MILLIS,
                                ConsumerConfig.HEARTBEAT_INTERVAL_MS_CONFIG,
                                500),
                        Map.of(
                                StreamsConfig.APPLICATION_ID_CONFIG,
                                Shards.group(platform.topics()),
                                StreamsConfig.CLIENT_ID_CONFIG,
                                platform.cluster().clientId(),
                                StreamsConfig.GROUP_PROTOCOL_CONFIG,
                                "classic",
                                StreamsConfig.STATE_DIR_CONFIG,
                                platform.cacheDirectory("views").toString(),
                                StreamsConfig.PROCESSING_GUARANTEE_CONFIG,
                                StreamsConfig.AT_LEAST_ONCE,
                                StreamsConfig.MAX_TASK_IDLE_MS_CONFIG,
                                StreamsConfig.MAX_TASK_IDLE_MS_DISABLED,
                                StreamsConfig.mainConsumerPrefix(ConsumerConfig.GROUP_INSTANCE_ID_CONFIG),
                                settings.nodeId(),
                                ConsumerConfig.ISOLATION_LEVEL_CONFIG,
                                "read_committed"));
    }

    /** Whether every shard that this node holds has been restored. */
    public boolean ready() {
        return streams.state() == KafkaStreams.State.RUNNING;
    }

    /** In a cluster the node leaves the group, so that its standbys take over at once. */
    @Override
    public void close() {
        meters.close();
        streams.close(CloseOptions.timeout(Duration.ofSeconds(4))
                .withGroupMembershipOperation(
                        embedded
                                ? CloseOptions.GroupMembershipOperation.REMAIN_IN_GROUP
                                : CloseOptions.GroupMembershipOperation.LEAVE_GROUP));
    }
}
