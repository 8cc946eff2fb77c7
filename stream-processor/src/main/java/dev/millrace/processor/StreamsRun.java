package dev.millrace.processor;

import dev.millrace.platform.Platform;
import dev.millrace.platform.Settings;
import dev.millrace.platform.log.Kafka;
import dev.millrace.platform.views.Indexer;
import dev.millrace.platform.views.Shards;
import dev.millrace.processor.identity.Identities;
import dev.millrace.processor.subject.Subjects;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.concurrent.atomic.AtomicReference;
import java.util.function.BiFunction;
import org.apache.kafka.clients.consumer.ConsumerConfig;
import org.apache.kafka.common.TopicPartition;
import org.apache.kafka.common.serialization.ByteArrayDeserializer;
import org.apache.kafka.streams.CloseOptions;
import org.apache.kafka.streams.KafkaStreams;
import org.apache.kafka.streams.StreamsConfig;
import org.apache.kafka.streams.Topology;
import org.apache.kafka.streams.errors.StreamsUncaughtExceptionHandler.StreamThreadExceptionResponse;
import org.apache.kafka.streams.processor.StateRestoreListener;
import org.apache.kafka.streams.processor.WallclockTimestampExtractor;
import org.jspecify.annotations.Nullable;

/** One instance of Kafka Streams, from its start to its first failure or its stop. */
final class StreamsRun {
    /** A commit flushes the stores, so this trades small files against what is read again after a crash. */
    private static final Duration COMMIT_INTERVAL = Duration.ofSeconds(30);

    private final OpenShards shards = new OpenShards();
    private final ViewClientSupplier clients = new ViewClientSupplier(shards);
    private final AtomicReference<@Nullable Throwable> failure = new AtomicReference<>();
    private final KafkaStreams streams;
    private final Path trash;
    private final int threads;

    StreamsRun(Platform platform, Indexer indexer, Unindexed unindexed, StateRestoreListener restores) {
        Shards placements = Shards.of(platform);
        Topology topology = new Topology();
        add(
                topology,
                "subjects",
                platform.topics().journal(),
                (directory, partition) ->
                        new Subjects(directory, partition, placements.subjects(), indexer, unindexed));
        add(
                topology,
                "identities",
                platform.topics().links(),
                (directory, partition) -> new Identities(directory, partition, placements.identities(), unindexed));
        trash = platform.cacheDirectory("views").resolve("invalid");
        StreamsConfig config = new StreamsConfig(config(platform));
        threads = config.getInt(StreamsConfig.NUM_STREAM_THREADS_CONFIG);
        streams = new KafkaStreams(topology, config, clients);
        streams.setUncaughtExceptionHandler(thrown -> {
            failure.compareAndSet(null, thrown);
            return StreamThreadExceptionResponse.SHUTDOWN_CLIENT;
        });
        streams.setGlobalStateRestoreListener(restores);
    }

    /** The input topic is the store's changelog, so restoring, standing by and processing are the same work. */
    private void add(Topology topology, String name, List<TopicPartition> input, BiFunction<Path, Integer, View> open) {
        ByteArrayDeserializer bytes = new ByteArrayDeserializer();
        topology.addReadOnlyStateStore(
                new ViewStore.Builder(name, input, shards, open),
                name + "-source",
                bytes,
                bytes,
                input.get(0).topic(),
                name + "-processor",
                () -> new ViewProcessor(name, shards));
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
                                COMMIT_INTERVAL.toMillis(),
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
                                // The views use no time, and the default stops at a record that has none.
                                StreamsConfig.DEFAULT_TIMESTAMP_EXTRACTOR_CLASS_CONFIG,
                                WallclockTimestampExtractor.class,
                                ConsumerConfig.ISOLATION_LEVEL_CONFIG,
                                "read_committed"));
    }

    /** Opens the stores that are on disk, on this thread, and starts the others. A failure shows in {@link #failure}. */
    void start() {
        try {
            streams.start();
        } catch (RuntimeException e) {
            failure.compareAndSet(null, e);
        }
    }

    /** Whether every shard that this node holds has been restored. */
    boolean running() {
        return streams.state() == KafkaStreams.State.RUNNING && failure.get() == null;
    }

    /** Why this run cannot go on, or null. */
    @Nullable
    Throwable failure() {
        // On a full heap a thread can die before it reaches the handler.
        if (streams.state().hasCompletedShutdown()
                || streams.metadataForLocalThreads().size() < threads) {
            failure.compareAndSet(null, new IllegalStateException("Kafka Streams or one of its threads has stopped"));
        }
        return failure.get();
    }

    OpenShards shards() {
        return shards;
    }

    /** Returns whether it has stopped in that time. If not, it may be called again. */
    boolean stop(boolean leaveGroup, Duration timeout) {
        shards.stopServing();
        boolean stopped = streams.close(CloseOptions.timeout(timeout)
                .withGroupMembershipOperation(
                        leaveGroup
                                ? CloseOptions.GroupMembershipOperation.LEAVE_GROUP
                                : CloseOptions.GroupMembershipOperation.REMAIN_IN_GROUP));
        if (!stopped) {
            clients.abortCalls();
            return false;
        }
        try {
            shards.deleteInvalid(trash);
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
        return true;
    }
}
