package dev.millrace.app.broker;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNullElse;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.millrace.platform.log.BoundedConsumerFactory;
import dev.millrace.platform.log.DedicatedProducerFactory;
import dev.millrace.platform.log.FencedProducer;
import dev.millrace.platform.log.HangingTransactionCheck;
import dev.millrace.platform.log.KafkaClientConfig;
import dev.millrace.platform.log.KafkaClients;
import dev.millrace.platform.log.LogReader;
import dev.millrace.platform.log.SharedKafkaAdmin;
import dev.millrace.platform.log.StoredRecords;
import dev.millrace.platform.log.TopicFollower;
import dev.millrace.platform.runtime.AppliedOffset;
import io.micrometer.core.instrument.MeterRegistry;
import io.micrometer.core.instrument.simple.SimpleMeterRegistry;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.Queue;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.LinkedBlockingQueue;
import org.apache.kafka.clients.admin.NewTopic;
import org.apache.kafka.common.KafkaException;
import org.apache.kafka.common.TopicPartition;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.io.TempDir;
import org.springframework.kafka.core.MicrometerConsumerListener;
import org.springframework.kafka.core.MicrometerProducerListener;

/** The clients from Spring Kafka's factories and the listener container, on a real broker. */
@Timeout(180)
class KafkaClientsIT {
    private static final MeterRegistry METERS = new SimpleMeterRegistry();
    private static final Duration WAIT_TIMEOUT = Duration.ofSeconds(60);

    private static EmbeddedBroker broker;
    private static KafkaClients kafka;

    @BeforeAll
    static void start(@TempDir Path directory) {
        broker = new EmbeddedBroker(directory, 0, false, Map.of());
        broker.start();
        KafkaClientConfig config = new KafkaClientConfig(Map.of("bootstrap.servers", broker.address()));
        BoundedConsumerFactory consumers = new BoundedConsumerFactory();
        consumers.addListener(new MicrometerConsumerListener<>(METERS));
        DedicatedProducerFactory producers = new DedicatedProducerFactory();
        producers.addListener(new MicrometerProducerListener<>(METERS));
        kafka = new KafkaClients(config, new SharedKafkaAdmin(config), consumers, producers, true);
    }

    @AfterAll
    static void stop() {
        kafka.close();
        broker.close();
    }

    private static TopicPartition createTopic(String name) {
        KafkaClients.await(kafka.admin()
                .createTopics(List.of(new NewTopic(name, 1, (short) 1)))
                .all());
        return new TopicPartition(name, 0);
    }

    private static FencedProducer producer(String transactionalId) {
        return new FencedProducer(kafka, new HangingTransactionCheck(kafka, transactionalId, METERS), 1 << 20, false);
    }

    private static long commit(FencedProducer producer, TopicPartition partition, String key) {
        producer.send(StoredRecords.of(partition, key.getBytes(UTF_8), new byte[1]));
        return producer.commit().get(partition);
    }

    private static List<String> metersOf(String clientId) {
        return METERS.getMeters().stream()
                .map(meter -> meter.getId())
                .filter(id -> clientId.equals(id.getTag("client.id")))
                .map(id -> id.getName())
                .toList();
    }

    @Test
    void aFollowerGetsRecordsAgainAfterAnExceptionAndAfterAnError() throws InterruptedException {
        TopicPartition partition = createTopic("failing");
        Queue<Runnable> failures = new ConcurrentLinkedQueue<>(List.of(
                () -> {
                    throw new IllegalStateException("thrown by the test");
                },
                () -> {
                    throw new OutOfMemoryError("thrown by the test");
                }));
        BlockingQueue<String> keys = new LinkedBlockingQueue<>();
        AppliedOffset applied = new AppliedOffset();
        try (FencedProducer producer = producer("failing-writer");
                TopicFollower follower = kafka.follower("failing", partition, applied, (records, next) -> {
                    requireNonNullElse(failures.poll(), () -> {}).run();
                    records.forEach(record -> keys.add(new String(record.key(), UTF_8)));
                    applied.advance(next);
                })) {
            commit(producer, partition, "a");
            follower.start();
            assertThat(keys.take()).isEqualTo("a");
            commit(producer, partition, "b");
            assertThat(keys.take()).isEqualTo("b");
            assertThat(failures).isEmpty();
        }
    }

    @Test
    void aFollowerPassesAnAbortedTransactionThoughNoRecordArrives() {
        TopicPartition partition = createTopic("aborted");
        List<Object> delivered = new CopyOnWriteArrayList<>();
        AppliedOffset applied = new AppliedOffset();
        try (FencedProducer first = producer("aborting-writer");
                TopicFollower follower = kafka.follower("aborted", partition, applied, (records, next) -> {
                    delivered.addAll(records);
                    applied.advance(next);
                })) {
            follower.start();
            first.send(StoredRecords.of(partition, new byte[1], new byte[1]));
            first.flush();
            producer("aborting-writer").close();
            assertThat(applied.await(2, WAIT_TIMEOUT))
                    .as("the record and its marker")
                    .isTrue();
            assertThat(delivered).isEmpty();
        }
    }

    @Test
    void aProducerHasExactlyItsTransactionalIdAndFencesItsPredecessor() {
        TopicPartition partition = createTopic("fenced");
        try (FencedProducer first = producer("writer-0");
                FencedProducer second = producer("writer-0")) {
            commit(second, partition, "new");
            assertThatThrownBy(() -> commit(first, partition, "old")).isInstanceOf(KafkaException.class);
            assertThat(KafkaClients.await(kafka.admin().listTransactions().all()))
                    .anyMatch(listed -> listed.transactionalId().equals("writer-0"));
        }
    }

    @Test
    void aClientHasAFewMetersWhichGoWithIt() {
        TopicPartition partition = createTopic("metered");
        try (FencedProducer producer = producer("metered-writer");
                LogReader reader = kafka.reader("metered", Map.of())) {
            commit(producer, partition, "a");
            reader.readFrom(partition, 0);
            assertThat(reader.poll(WAIT_TIMEOUT).count()).isEqualTo(1);
            assertThat(metersOf("metered-writer"))
                    .contains("kafka.producer.record.send.total")
                    .hasSizeLessThan(15);
            assertThat(metersOf("millrace-metered"))
                    .contains("kafka.consumer.fetch.manager.records.lag.max")
                    .hasSizeLessThan(15);
        }
        assertThat(metersOf("metered-writer")).isEmpty();
        assertThat(metersOf("millrace-metered")).isEmpty();
    }
}
