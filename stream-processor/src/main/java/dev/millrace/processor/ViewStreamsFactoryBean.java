package dev.millrace.processor;

import static java.util.Objects.requireNonNull;

import java.io.IOException;
import java.io.UncheckedIOException;
import java.time.Duration;
import java.util.Properties;
import java.util.concurrent.atomic.AtomicReference;
import org.apache.kafka.streams.CloseOptions;
import org.apache.kafka.streams.CloseOptions.GroupMembershipOperation;
import org.apache.kafka.streams.KafkaClientSupplier;
import org.apache.kafka.streams.KafkaStreams;
import org.apache.kafka.streams.Topology;
import org.apache.kafka.streams.errors.StreamsUncaughtExceptionHandler.StreamThreadExceptionResponse;
import org.jspecify.annotations.Nullable;
import org.springframework.kafka.KafkaException;
import org.springframework.kafka.config.KafkaStreamsCustomizer;
import org.springframework.kafka.config.StreamsBuilderFactoryBean;

/**
 * Spring Kafka's lifecycle of Kafka Streams, driven by the {@link ViewSupervisor} instead of the application context.
 *
 * <p>It adds what a safe restart needs. The superclass does not tell whether an instance closed in time, and does not close
 * one that failed to start. Either would still hold the locks of the stores.
 */
final class ViewStreamsFactoryBean extends StreamsBuilderFactoryBean implements ViewSupervisor.SupervisedStreams {
    /** What belongs to one start. */
    private record StreamsInstance(
            KafkaStreams streams,
            ViewClientSupplier clients,
            int threads,
            AtomicReference<@Nullable Throwable> failure) {}

    private final ViewStreamsConfig config;
    private final OpenShards shards;
    private final ViewMetrics metrics;

    /** Null unless an instance has been created and has not stopped completely. */
    private volatile @Nullable StreamsInstance instance;

    ViewStreamsFactoryBean(ViewStreamsConfig config, ViewTopology topology, OpenShards shards, ViewMetrics metrics) {
        this.config = config;
        this.shards = shards;
        this.metrics = metrics;
        setAutoStartup(false);
        setStreamsConfiguration(config.toProperties());
        setInfrastructureCustomizer(topology);
        setStateRestoreListener(metrics);
    }

    /** Builds the topology, unless the first start already has. That start overlaps the creation of the other beans. */
    @Override
    public void afterSingletonsInstantiated() {
        if (getTopology() == null) {
            super.afterSingletonsInstantiated();
        }
    }

    @Override
    public void startInstance() {
        afterSingletonsInstantiated();
        ViewClientSupplier clients = new ViewClientSupplier(shards);
        AtomicReference<@Nullable Throwable> failure = new AtomicReference<>();
        setStreamsConfiguration(config.toProperties());
        setClientSupplier(clients);
        setStreamsUncaughtExceptionHandler(thrown -> {
            failure.compareAndSet(null, thrown);
            return StreamThreadExceptionResponse.SHUTDOWN_CLIENT;
        });
        setKafkaStreamsCustomizer(new KafkaStreamsCustomizer() {
            @Override
            public KafkaStreams initKafkaStreams(
                    Topology topology, Properties properties, KafkaClientSupplier supplier) {
                return new BoundedMetricsKafkaStreams(topology, properties, supplier);
            }

            @Override
            public void customize(KafkaStreams streams) {
                instance = new StreamsInstance(
                        streams, clients, streams.metadataForLocalThreads().size(), failure);
            }
        });
        try {
            start();
        } catch (KafkaException e) {
            if (instance == null) {
                throw e.getCause() instanceof RuntimeException cause ? cause : e;
            }
            failure.compareAndSet(null, e);
        }
    }

    @Override
    public boolean isRestored() {
        StreamsInstance current = instance;
        return current != null
                && current.streams.state() == KafkaStreams.State.RUNNING
                && current.failure.get() == null;
    }

    @Override
    public @Nullable Throwable failure() {
        StreamsInstance current = requireNonNull(instance);
        // On a full heap a thread can die before it reaches the handler.
        if (current.streams.state().hasCompletedShutdown()
                || current.streams.metadataForLocalThreads().size() < current.threads) {
            current.failure.compareAndSet(
                    null, new IllegalStateException("Kafka Streams or one of its threads has stopped"));
        }
        return current.failure.get();
    }

    @Override
    public boolean stopInstance(boolean leaveGroup, Duration timeout) {
        StreamsInstance current = instance;
        if (current == null) {
            return true;
        }
        shards.stopServing();
        if (super.isRunning()) {
            setLeaveGroupOnClose(leaveGroup);
            setCloseTimeout((int) timeout.toSeconds());
            stop();
        } else {
            current.streams.close(CloseOptions.timeout(timeout)
                    .withGroupMembershipOperation(
                            leaveGroup
                                    ? GroupMembershipOperation.LEAVE_GROUP
                                    : GroupMembershipOperation.REMAIN_IN_GROUP));
        }
        if (!current.streams.state().hasCompletedShutdown()) {
            current.clients.abortCalls();
            return false;
        }
        try {
            shards.reset(config.stateDirectory().resolve("invalid"));
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
        metrics.forgetRebuilds();
        instance = null;
        return true;
    }

    /**
     * The context stops what is running before it closes any bean, when jobs and feeds still read. The supervisor stops Streams
     * later.
     */
    @Override
    public boolean isRunning() {
        return false;
    }
}
