package dev.millrace.platform.log;

import dev.millrace.platform.runtime.BackgroundLoop;
import dev.millrace.platform.runtime.Deadline;
import dev.millrace.platform.runtime.Threads;
import dev.millrace.schemas.problem.Problem;
import java.time.Duration;
import java.util.Collection;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.Future;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicLong;
import java.util.stream.Collectors;
import org.apache.kafka.clients.CommonClientConfigs;
import org.apache.kafka.clients.admin.Admin;
import org.apache.kafka.clients.consumer.ConsumerConfig;
import org.apache.kafka.clients.consumer.KafkaConsumer;
import org.apache.kafka.common.TopicPartition;
import org.apache.kafka.common.errors.RetriableException;
import org.apache.kafka.common.errors.UnknownTopicOrPartitionException;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Makes Kafka clients. The operator's settings override the tuning here, and those that the promises rest on override
 * the operator's.
 */
public final class Kafka implements AutoCloseable {
    /** The largest record that a topic takes: the largest entity that a hub can be set to accept, with its key. */
    public static final int MAX_RECORD_BYTES = 65 << 20;

    /** How long a silent node keeps its writers, shards and jobs. */
    public static final int SESSION_MILLIS = 8_000;

    private static final Logger LOG = LoggerFactory.getLogger(Kafka.class);
    private static final int PATIENCE_MILLIS = (int) Deadline.PATIENCE.toMillis();
    private static final Duration MONITOR_INTERVAL = Duration.ofSeconds(1);
    private static final long MAX_CLOCK_STEP_MILLIS = 2_000;

    /** Ends an {@link #onReconnect}. */
    public interface Subscription extends AutoCloseable {
        @Override
        void close();
    }

    private final Map<String, String> operator;
    private final BrokerClient client;
    private final ClusterMetadata metadata;
    private final BrokerMonitor brokers;
    private final List<Runnable> reconnectListeners = new CopyOnWriteArrayList<>();
    private final Set<String> warnings = ConcurrentHashMap.newKeySet();
    private final BackgroundLoop monitor;
    private final AtomicLong connectionEpoch = new AtomicLong();
    private volatile AdminConnection admin;
    private long clockOffsetMillis = clockOffsetMillis();

    /** An admin client, which fails every call once its thread has died. */
    private record AdminConnection(Admin client, List<Thread> threads) {}

    /** @param embedded whether the only broker is in this process */
    public Kafka(Map<String, String> operator, boolean embedded) {
        this.operator = operator;
        this.client = new BrokerClient(merge(operator, Map.of(), Map.of()));
        this.metadata = new ClusterMetadata(
                client,
                BrokerAddress.parseList(operator.getOrDefault(CommonClientConfigs.BOOTSTRAP_SERVERS_CONFIG, "")));
        this.brokers = new BrokerMonitor(metadata);
        try {
            if (!embedded) {
                brokers.probeFirst();
            }
            this.admin = connectAdmin();
        } catch (RuntimeException e) {
            client.close();
            throw e;
        }
        this.monitor = Threads.repeat("kafka-monitor", MONITOR_INTERVAL, () -> checkConnections(embedded));
    }

    private AdminConnection connectAdmin() {
        List<Thread> before = Threads.all();
        Admin created = Admin.create(config(
                Map.of(
                        "client.id",
                        "millrace-admin",
                        "default.api.timeout.ms",
                        PATIENCE_MILLIS,
                        "request.timeout.ms",
                        PATIENCE_MILLIS / 2),
                Map.of()));
        return new AdminConnection(
                created,
                Threads.all().stream()
                        .filter(thread ->
                                !before.contains(thread) && thread.getName().endsWith("| millrace-admin"))
                        .toList());
    }

    private void checkConnections(boolean embedded) {
        long step = clockOffsetMillis() - clockOffsetMillis;
        clockOffsetMillis += step;
        if (Math.abs(step) > MAX_CLOCK_STEP_MILLIS) {
            LOG.warn(
                    "This node's clock moved by {} s. Kafka's clients measure timeouts with it, so they reconnect",
                    step / 1_000);
            reconnect();
        } else if (!admin.threads.stream().allMatch(Thread::isAlive)) {
            Threads.failures("kafka-admin").increment();
            LOG.warn("The thread of Kafka's admin client has ended, so the clients reconnect");
            reconnect();
        } else if (!embedded && brokers.probe()) {
            reconnect();
        }
    }

    private static long clockOffsetMillis() {
        return System.currentTimeMillis() - TimeUnit.NANOSECONDS.toMillis(System.nanoTime());
    }

    private void reconnect() {
        connectionEpoch.incrementAndGet();
        reconnectListeners.forEach(Runnable::run);
        Admin old = admin.client;
        admin = connectAdmin();
        old.close(Duration.ZERO);
    }

    /**
     * Grows when every client has to be made anew: a broker that the cluster has dropped may hold it up, or a step of the
     * wall clock has spoilt its timers. A client's owner reads this before it makes the client.
     */
    public long connectionEpoch() {
        return connectionEpoch.get();
    }

    /** The listener runs after each change of {@link #connectionEpoch}, and must not wait. */
    public Subscription onReconnect(Runnable listener) {
        reconnectListeners.add(listener);
        return () -> reconnectListeners.remove(listener);
    }

    /** For changes and hints. Its answers may come from a broker that lost the controller, so none is a fact about the log. */
    public Admin admin() {
        return admin.client;
    }

    /** The answers of the partitions' leaders, confirmed to be the current ones. */
    <T> CompletableFuture<Map<TopicPartition, T>> askLeaders(
            Collection<TopicPartition> partitions, LeaderRequest<T> request) {
        return new LeaderCall<>(client, metadata, partitions, request, true).start();
    }

    /** The same, for a request whose answer holds even if it comes from a former leader. */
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

    /** Logs something that this cluster does not allow, the first time that its subject comes up. */
    void warnOnce(String subject, String message) {
        if (warnings.add(subject)) {
            LOG.warn("{}", message);
        }
    }

    /** The settings of one client. */
    public Map<String, Object> config(Map<String, Object> tuning, Map<String, Object> required) {
        Map<String, Object> config = merge(operator, tuning, required);
        List<BrokerAddress> healthy = brokers.bootstrap();
        if (!healthy.isEmpty()) {
            config.put(
                    CommonClientConfigs.BOOTSTRAP_SERVERS_CONFIG,
                    healthy.stream().map(BrokerAddress::toString).collect(Collectors.joining(",")));
        }
        return config;
    }

    private static Map<String, Object> merge(
            Map<String, String> operator, Map<String, Object> tuning, Map<String, Object> required) {
        Map<String, Object> config = new HashMap<>(Map.of(
                CommonClientConfigs.RETRY_BACKOFF_MS_CONFIG,
                1,
                CommonClientConfigs.RETRY_BACKOFF_MAX_MS_CONFIG,
                200,
                CommonClientConfigs.METRIC_REPORTER_CLASSES_CONFIG,
                "",
                CommonClientConfigs.ENABLE_METRICS_PUSH_CONFIG,
                false,
                CommonClientConfigs.METADATA_MAX_AGE_CONFIG,
                30_000,
                CommonClientConfigs.SEND_BUFFER_CONFIG,
                -1,
                CommonClientConfigs.RECEIVE_BUFFER_CONFIG,
                -1));
        config.putAll(tuning);
        config.putAll(operator);
        config.putAll(required);
        return config;
    }

    /** A reader of the records that a hub wrote. */
    public LogReader reader(String name, Map<String, Object> tuning) {
        return new LogReader(this, () -> new BoundedConsumer(readerConfig(name, tuning)));
    }

    /** A reader that also returns the records for which {@link Records#isForeign} holds. */
    public LogReader rawReader(String name, Map<String, Object> tuning) {
        return new LogReader(this, () -> BoundedConsumer.includingForeign(readerConfig(name, tuning)));
    }

    private Map<String, Object> readerConfig(String name, Map<String, Object> tuning) {
        Map<String, Object> config = consumerConfig(
                tuning, Map.of("client.id", "millrace-" + name, ConsumerConfig.AUTO_OFFSET_RESET_CONFIG, "none"));
        config.remove(ConsumerConfig.GROUP_ID_CONFIG);
        return config;
    }

    /** The settings of a consumer of committed records that commits no offsets. */
    public Map<String, Object> consumerConfig(Map<String, Object> tuning, Map<String, Object> required) {
        Map<String, Object> config = config(tuning, required);
        config.put(ConsumerConfig.ISOLATION_LEVEL_CONFIG, "read_committed");
        config.put(ConsumerConfig.ENABLE_AUTO_COMMIT_CONFIG, false);
        config.put(ConsumerConfig.ALLOW_AUTO_CREATE_TOPICS_CONFIG, false);
        config.putIfAbsent(ConsumerConfig.REQUEST_TIMEOUT_MS_CONFIG, PATIENCE_MILLIS / 2);
        return config;
    }

    /** The answer of a call to Kafka. One that does not come in time is a 503. */
    public static <T> T answer(Future<T> call) {
        try {
            return Threads.result(call);
        } catch (UnknownTopicOrPartitionException e) {
            throw e;
        } catch (RetriableException | IllegalStateException e) {
            // An admin client that is being replaced gives the latter.
            throw unreachable();
        }
    }

    public static Problem unreachable() {
        return Problem.unavailable("Kafka is unreachable; nothing was stored");
    }

    public static Problem recordTooLarge() {
        return new Problem(
                Problem.Kind.TOO_LARGE,
                "a record of this request is larger than the max.message.bytes of its Kafka topic; nothing was stored");
    }

    /** The consumer's position in a partition, or -1 while it is still finding that out. */
    public static long position(KafkaConsumer<?, ?> consumer, TopicPartition partition) {
        try {
            return consumer.position(partition, Duration.ZERO);
        } catch (org.apache.kafka.common.errors.TimeoutException e) {
            return -1;
        }
    }

    /** Closes a consumer without waiting for a broker that may be gone. */
    public static void close(KafkaConsumer<?, ?> consumer) {
        consumer.close(org.apache.kafka.clients.consumer.CloseOptions.timeout(Duration.ZERO));
    }

    @Override
    public void close() {
        monitor.close(Duration.ZERO);
        admin.client.close(Duration.ZERO);
        client.close();
    }
}
