package dev.millrace.platform.log;

import static java.util.Objects.requireNonNull;

import dev.millrace.platform.runtime.AppliedOffset;
import dev.millrace.platform.runtime.BackgroundLoop;
import dev.millrace.platform.runtime.Threads;
import dev.millrace.schemas.problem.Problem;
import java.time.Duration;
import java.util.Collection;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.Future;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicLong;
import org.apache.kafka.clients.admin.Admin;
import org.apache.kafka.clients.consumer.Consumer;
import org.apache.kafka.clients.consumer.KafkaConsumer;
import org.apache.kafka.clients.consumer.OffsetOutOfRangeException;
import org.apache.kafka.clients.producer.Producer;
import org.apache.kafka.common.KafkaException;
import org.apache.kafka.common.TopicPartition;
import org.apache.kafka.common.errors.RetriableException;
import org.apache.kafka.common.errors.UnknownTopicOrPartitionException;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;
import org.springframework.kafka.core.KafkaAdmin;
import org.springframework.kafka.core.ProducerFactory;

/**
 * The node's access to Kafka. It hands out clients from Spring Kafka's factories, and tells their owners when all of them
 * must reconnect.
 */
public final class KafkaClients implements AutoCloseable {
    /** The largest record that a topic accepts: the highest configurable entity size, plus room for its key. */
    public static final int MAX_RECORD_BYTES = 65 << 20;

    /** The session timeout of consumer groups: how long a silent node keeps its writers, shards and jobs. */
    public static final int SESSION_TIMEOUT_MILLIS = 8_000;

    private static final Logger LOG = LoggerFactory.getLogger(KafkaClients.class);

    private static final Duration MONITOR_INTERVAL = Duration.ofSeconds(1);
    private static final long MAX_CLOCK_STEP_MILLIS = 2_000;
    private static final int MAX_CONNECTION_ATTEMPTS = 4;

    /** Closing it removes a listener that {@link #onReconnect} added. */
    public interface ReconnectSubscription extends AutoCloseable {
        @Override
        void close();
    }

    private final KafkaClientConfig config;
    private final SharedKafkaAdmin admin;
    private final BoundedConsumerFactory consumers;
    private final ProducerFactory<byte[], byte[]> producers;
    private final boolean embedded;
    private final BrokerClient client;
    private final ClusterMetadata metadata;
    private final BrokerMonitor brokers;
    private final List<Runnable> reconnectListeners = new CopyOnWriteArrayList<>();
    private final Set<String> warnings = ConcurrentHashMap.newKeySet();
    private final BackgroundLoop monitor;
    private final AtomicLong connectionEpoch = new AtomicLong();

    private long clockOffsetMillis = clockOffsetMillis();

    /** @param embedded whether the only broker is in this process */
    public KafkaClients(
            KafkaClientConfig config,
            SharedKafkaAdmin admin,
            BoundedConsumerFactory consumers,
            ProducerFactory<byte[], byte[]> producers,
            boolean embedded) {
        this.config = config;
        this.admin = admin;
        this.consumers = consumers;
        this.producers = producers;
        this.embedded = embedded;
        this.client = new BrokerClient(config.common(Map.of(), Map.of()));
        this.metadata = new ClusterMetadata(client, config.configuredBootstrap());
        this.brokers = new BrokerMonitor(metadata, config);
        try {
            if (!embedded) {
                brokers.probeFirst();
            }
            admin.connect();
            if (!embedded) {
                awaitAdminConnection();
                brokers.avoidSilentServers();
            }
        } catch (RuntimeException e) {
            admin.close();
            client.close();
            throw e;
        }
        this.monitor = Threads.repeat("kafka-monitor", MONITOR_INTERVAL, this::checkConnections);
    }

    /** For commands and tests, which run without a Spring context and publish no metrics. */
    public KafkaClients(Map<String, String> operator, boolean embedded) {
        this(new KafkaClientConfig(operator), embedded);
    }

    private KafkaClients(KafkaClientConfig config, boolean embedded) {
        this(
                config,
                new SharedKafkaAdmin(config),
                new BoundedConsumerFactory(),
                new DedicatedProducerFactory(),
                embedded);
    }

    /**
     * The admin client tries the bootstrap servers in turn, so a silent one can use up its first call's time. That must not end
     * a node's start while other brokers answer.
     */
    private void awaitAdminConnection() {
        for (int attempt = 1; ; attempt++) {
            try {
                await(admin.client().describeCluster().nodes());
                return;
            } catch (Problem unreachable) {
                if (attempt == MAX_CONNECTION_ATTEMPTS || metadata.brokers().isEmpty()) {
                    throw unreachable;
                }
            }
        }
    }

    /** Whether the only broker is in this process. */
    public boolean embedded() {
        return embedded;
    }

    private void checkConnections() {
        long step = clockOffsetMillis() - clockOffsetMillis;
        clockOffsetMillis += step;
        if (Math.abs(step) > MAX_CLOCK_STEP_MILLIS) {
            LOG.warn(
                    "This node's clock moved by {} s. Kafka's clients measure timeouts with it, so they reconnect",
                    step / 1_000);
            reconnect();
        } else if (!admin.isAlive()) {
            Threads.failureCounter("kafka-admin").increment();
            LOG.warn("The thread of Kafka's admin client has ended, so the clients reconnect");
            reconnect();
        } else if (!embedded && brokers.probe()) {
            reconnect();
        }
    }

    /** Reads the system clock, not the injected one, because that is what Kafka's clients read. */
    private static long clockOffsetMillis() {
        return System.currentTimeMillis() - TimeUnit.NANOSECONDS.toMillis(System.nanoTime());
    }

    private void reconnect() {
        connectionEpoch.incrementAndGet();
        reconnectListeners.forEach(Runnable::run);
        admin.connect();
    }

    /**
     * Increases when every client must be replaced: it may be stuck on a broker that the cluster has dropped, or a jump
     * of the wall clock has broken its timers. Read this before creating a client.
     */
    public long connectionEpoch() {
        return connectionEpoch.get();
    }

    /** The listener runs after each change of {@link #connectionEpoch}, and must not block. */
    public ReconnectSubscription onReconnect(Runnable listener) {
        reconnectListeners.add(listener);
        return () -> reconnectListeners.remove(listener);
    }

    /**
     * For changes and hints only. Its responses may come from a broker that lost the controller, so they may be stale.
     */
    public Admin admin() {
        return admin.client();
    }

    KafkaAdmin topicOperations() {
        return admin;
    }

    /** Sends a request to the partitions' leaders, and confirms that they are still the leaders. */
    <T> CompletableFuture<Map<TopicPartition, T>> askLeaders(
            Collection<TopicPartition> partitions, LeaderRequest<T> request) {
        return new LeaderCall<>(client, metadata, partitions, request, true).start();
    }

    /** Like {@link #askLeaders}, for a request whose response is valid even from a former leader. */
    <T> CompletableFuture<Map<TopicPartition, T>> askLeadersUnconfirmed(
            Collection<TopicPartition> partitions, LeaderRequest<T> request) {
        return new LeaderCall<>(client, metadata, partitions, request, false).start();
    }

    void markReplaced(String topic) {
        metadata.markReplaced(topic);
    }

    void forget(List<TopicPartition> deleted) {
        metadata.forget(deleted);
    }

    /** Logs a limitation of this cluster, once for each subject. */
    void warnOnce(String subject, String message) {
        if (warnings.add(subject)) {
            LOG.warn("{}", message);
        }
    }

    /** The settings of one client, layered as {@link KafkaClientConfig} describes. */
    public Map<String, Object> config(Map<String, Object> tuning, Map<String, Object> required) {
        return config.common(tuning, required);
    }

    /** The settings of a consumer that reads only committed records, and commits no offsets. */
    public Map<String, Object> consumerConfig(Map<String, Object> tuning, Map<String, Object> required) {
        return config.consumer(tuning, required);
    }

    /** A new producer, which the caller closes. */
    Producer<byte[], byte[]> producer(Map<String, Object> tuning, Map<String, Object> required) {
        return producers
                .copyWithConfigurationOverride(config.common(tuning, required))
                .createProducer();
    }

    /** A new member of the group that {@code required} names. The caller closes it. */
    public Consumer<byte[], byte[]> groupConsumer(Map<String, Object> tuning, Map<String, Object> required) {
        return consumers.create(config.consumer(tuning, required));
    }

    /** A reader of the records that a hub wrote. */
    public LogReader reader(String name, Map<String, Object> tuning) {
        return new LogReader(this, () -> consumers.create(config.reader(name, tuning)));
    }

    /** A reader that also returns the records for which {@link StoredRecords#isForeign} holds. */
    public LogReader rawReader(String name, Map<String, Object> tuning) {
        return new LogReader(this, () -> consumers.includingForeign().create(config.reader(name, tuning)));
    }

    /** A follower of one partition, not yet started. It resumes from {@code applied}, which its listener advances. */
    public TopicFollower follower(
            String name, TopicPartition partition, AppliedOffset applied, TopicFollower.PollListener listener) {
        return new TopicFollower(
                this,
                name,
                () -> new FollowerContainer(
                        consumers, config.reader(name, Map.of()), name, partition, applied.get(), listener),
                applied);
    }

    /**
     * Where to continue after an offset was out of range. An offset below the start of the log means its start. One beyond
     * the end is a failure, never a reason to reset.
     */
    Map<TopicPartition, Long> logStartsAfter(OffsetOutOfRangeException failure) {
        Map<TopicPartition, Long> starts = await(askLeaders(failure.partitions(), OffsetLookup.LOG_START));
        failure.offsetOutOfRangePartitions().forEach((partition, offset) -> {
            if (offset >= requireNonNull(starts.get(partition))) {
                throw failure;
            }
        });
        return starts;
    }

    /** Waits for the result of a call to Kafka. A timeout or another transient failure becomes a 503. */
    public static <T> T await(Future<T> call) {
        try {
            return Threads.result(call);
        } catch (KafkaException | IllegalStateException e) {
            throw translate(e);
        }
    }

    /** Turns a transient failure into a 503. An admin client that is being replaced throws IllegalStateException. */
    static RuntimeException translate(Throwable failure) {
        boolean retriable =
                failure instanceof RetriableException && !(failure instanceof UnknownTopicOrPartitionException);
        return !retriable && failure instanceof RuntimeException lasting && !(failure instanceof IllegalStateException)
                ? lasting
                : unreachable();
    }

    public static Problem unreachable() {
        return Problem.unavailable("Kafka is unreachable; nothing was stored");
    }

    public static Problem recordTooLarge() {
        return new Problem(
                Problem.Kind.TOO_LARGE,
                "a record of this request is larger than the max.message.bytes of its Kafka topic; nothing was stored");
    }

    /** The consumer's position in a partition, or -1 if it is not known yet. */
    public static long position(KafkaConsumer<?, ?> consumer, TopicPartition partition) {
        try {
            return consumer.position(partition, Duration.ZERO);
        } catch (org.apache.kafka.common.errors.TimeoutException e) {
            return -1;
        }
    }

    @Override
    public void close() {
        monitor.close(Duration.ZERO);
        admin.close();
        client.close();
    }
}
