package dev.millrace.platform.log;

import dev.millrace.platform.runtime.Deadline;
import dev.millrace.platform.runtime.Threads;
import dev.millrace.schemas.problem.Problem;
import java.time.Duration;
import java.util.HashMap;
import java.util.Map;
import java.util.concurrent.Future;
import org.apache.kafka.clients.CommonClientConfigs;
import org.apache.kafka.clients.admin.Admin;
import org.apache.kafka.clients.consumer.ConsumerConfig;
import org.apache.kafka.clients.consumer.ConsumerRecords;
import org.apache.kafka.clients.consumer.KafkaConsumer;
import org.apache.kafka.clients.producer.KafkaProducer;
import org.apache.kafka.clients.producer.ProducerConfig;
import org.apache.kafka.common.TopicPartition;
import org.apache.kafka.common.errors.RetriableException;
import org.apache.kafka.common.serialization.ByteArrayDeserializer;
import org.apache.kafka.common.serialization.ByteArraySerializer;

/**
 * Makes Kafka clients. The operator's settings override the tuning here, and those that the promises rest on override
 * the operator's.
 */
public final class Kafka implements AutoCloseable {
    /** The largest record that a topic takes: the largest entity that a hub can be set to accept, with its key. */
    public static final int MAX_RECORD_BYTES = 65 << 20;

    /** How long a silent node keeps its writers, shards and jobs. */
    public static final int SESSION_MILLIS = 8_000;

    /** Kafka forgets a transactional id that is idle for a week, so a writer takes a new producer after this long. */
    public static final Duration LONGEST_IDLE = Duration.ofDays(1);

    private static final int PATIENCE_MILLIS = (int) Deadline.PATIENCE.toMillis();

    private final Map<String, String> operator;
    private final Admin admin;

    public Kafka(Map<String, String> operator) {
        this.operator = operator;
        this.admin = Admin.create(config(
                Map.of(
                        "client.id",
                        "millrace-admin",
                        "default.api.timeout.ms",
                        PATIENCE_MILLIS,
                        "request.timeout.ms",
                        PATIENCE_MILLIS / 2),
                Map.of()));
    }

    public Admin admin() {
        return admin;
    }

    /** The settings of one client. */
    public Map<String, Object> config(Map<String, Object> tuning, Map<String, Object> required) {
        Map<String, Object> config = new HashMap<>(Map.of(
                CommonClientConfigs.RETRY_BACKOFF_MS_CONFIG, 1,
                CommonClientConfigs.RETRY_BACKOFF_MAX_MS_CONFIG, 200,
                CommonClientConfigs.METRIC_REPORTER_CLASSES_CONFIG, "",
                CommonClientConfigs.ENABLE_METRICS_PUSH_CONFIG, false,
                CommonClientConfigs.SEND_BUFFER_CONFIG, -1,
                CommonClientConfigs.RECEIVE_BUFFER_CONFIG, -1));
        config.putAll(tuning);
        config.putAll(operator);
        config.putAll(required);
        return config;
    }

    /** A consumer of committed records that belongs to no group. */
    public KafkaConsumer<byte[], byte[]> reader(String name, Map<String, Object> tuning) {
        Map<String, Object> config = config(tuning, Map.of("client.id", "millrace-" + name));
        config.remove(ConsumerConfig.GROUP_ID_CONFIG);
        return consumer(config);
    }

    /** A consumer of committed records that commits no offsets. */
    public KafkaConsumer<byte[], byte[]> consumer(Map<String, Object> config) {
        config.putAll(Map.of(
                ConsumerConfig.ISOLATION_LEVEL_CONFIG,
                "read_committed",
                ConsumerConfig.ENABLE_AUTO_COMMIT_CONFIG,
                false,
                ConsumerConfig.ALLOW_AUTO_CREATE_TOPICS_CONFIG,
                false,
                ConsumerConfig.AUTO_OFFSET_RESET_CONFIG,
                "earliest"));
        config.putIfAbsent(ConsumerConfig.REQUEST_TIMEOUT_MS_CONFIG, PATIENCE_MILLIS / 2);
        return new KafkaConsumer<>(config, new ByteArrayDeserializer(), new ByteArrayDeserializer());
    }

    /** A producer that has fenced every earlier one of that id, and settled what they left open. */
    public KafkaProducer<byte[], byte[]> fencedProducer(String transactionalId) {
        Map<String, Object> tuning = Map.of(
                ProducerConfig.COMPRESSION_TYPE_CONFIG,
                "lz4",
                ProducerConfig.BATCH_SIZE_CONFIG,
                256 << 10,
                ProducerConfig.LINGER_MS_CONFIG,
                20,
                ProducerConfig.MAX_REQUEST_SIZE_CONFIG,
                MAX_RECORD_BYTES,
                ProducerConfig.BUFFER_MEMORY_CONFIG,
                MAX_RECORD_BYTES + (1L << 20),
                ProducerConfig.MAX_BLOCK_MS_CONFIG,
                3 * PATIENCE_MILLIS,
                ProducerConfig.REQUEST_TIMEOUT_MS_CONFIG,
                PATIENCE_MILLIS,
                ProducerConfig.DELIVERY_TIMEOUT_MS_CONFIG,
                3 * PATIENCE_MILLIS,
                ProducerConfig.TRANSACTION_TIMEOUT_CONFIG,
                600_000);
        Map<String, Object> required = Map.of(
                ProducerConfig.TRANSACTIONAL_ID_CONFIG,
                transactionalId,
                ProducerConfig.CLIENT_ID_CONFIG,
                transactionalId,
                ProducerConfig.ENABLE_IDEMPOTENCE_CONFIG,
                true,
                ProducerConfig.ACKS_CONFIG,
                "all");
        KafkaProducer<byte[], byte[]> producer =
                new KafkaProducer<>(config(tuning, required), new ByteArraySerializer(), new ByteArraySerializer());
        try {
            producer.initTransactions();
            return producer;
        } catch (RuntimeException e) {
            producer.close(Duration.ZERO);
            throw e;
        }
    }

    /** The answer of an admin call. One that does not come in time is a 503. */
    public static <T> T answer(Future<T> call) {
        try {
            return Threads.result(call);
        } catch (org.apache.kafka.common.errors.UnknownTopicOrPartitionException e) {
            throw e;
        } catch (RetriableException e) {
            throw unreachable();
        }
    }

    public static Problem unreachable() {
        return Problem.unavailable("Kafka is unreachable; nothing was stored");
    }

    /** The consumer's position in a partition, or -1 while it is still finding that out. */
    public static long position(KafkaConsumer<?, ?> consumer, TopicPartition partition) {
        try {
            return consumer.position(partition, Duration.ZERO);
        } catch (org.apache.kafka.common.errors.TimeoutException e) {
            return -1;
        }
    }

    /**
     * The offset after what a poll gave of a partition, or -1. The position alone would not do: a change of leader makes
     * it unknown again, even within the poll that returned records.
     */
    public static long reached(KafkaConsumer<?, ?> consumer, ConsumerRecords<?, ?> polled, TopicPartition partition) {
        var next = polled.nextOffsets().get(partition);
        return next != null ? next.offset() : position(consumer, partition);
    }

    /** Closes a consumer without waiting for a broker that may be gone. */
    public static void close(KafkaConsumer<?, ?> consumer) {
        consumer.close(org.apache.kafka.clients.consumer.CloseOptions.timeout(Duration.ZERO));
    }

    @Override
    public void close() {
        admin.close(Duration.ZERO);
    }
}
