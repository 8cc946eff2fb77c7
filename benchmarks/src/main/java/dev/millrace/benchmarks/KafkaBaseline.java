package dev.millrace.benchmarks;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.millrace.schemas.entity.Entity;
import dev.millrace.schemas.json.JsonInput;
import dev.millrace.schemas.problem.Limits;
import dev.millrace.schemas.wire.Context;
import dev.millrace.schemas.wire.Dialect;
import dev.millrace.schemas.wire.Encoded;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.apache.kafka.clients.admin.Admin;
import org.apache.kafka.clients.admin.NewTopic;
import org.apache.kafka.clients.consumer.KafkaConsumer;
import org.apache.kafka.clients.producer.KafkaProducer;
import org.apache.kafka.clients.producer.ProducerRecord;
import org.apache.kafka.common.TopicPartition;
import org.apache.kafka.common.serialization.ByteArrayDeserializer;
import org.apache.kafka.common.serialization.ByteArraySerializer;

/**
 * The same records through plain Kafka clients, tuned as the hub's are: the upper bound for any server on that broker.
 */
final class KafkaBaseline {
    private static final int SINGLE_WRITES = 500;

    private final String brokers;
    private final List<byte[]> keys = new ArrayList<>();
    private final List<byte[]> values = new ArrayList<>();

    KafkaBaseline(String brokers, GeoNamesCities cities, int count) {
        this.brokers = brokers;
        Context context = new Context("", Limits.NONE).with(GeoNamesCities.context("r0000000b"));
        for (GeoNamesCities.City city : cities.all().subList(0, count)) {
            Entity entity = Dialect.UDA.read(JsonInput.parse(city.json()).asObject("city"), context);
            keys.add(entity.id().getBytes(UTF_8));
            values.add(Encoded.of(entity).json());
        }
    }

    /** A one-entity write is matched by a transaction of two records on two topics, as the hub's is. */
    Map<Measurement, Double> run(String name) {
        List<String> topics = Stream.of("a", "b", "c")
                .map(suffix -> "benchmark." + name + suffix)
                .toList();
        try (Admin admin = Admin.create(Map.of("bootstrap.servers", brokers))) {
            admin.createTopics(topics.stream()
                            .map(topic -> new NewTopic(topic, Optional.of(1), Optional.empty()))
                            .toList())
                    .all()
                    .toCompletionStage()
                    .toCompletableFuture()
                    .join();
            try {
                return Map.of(
                        Measurement.LOAD,
                                write(topics.subList(0, 1), keys.size(), GeoNamesCities.ENTITIES_PER_REQUEST, 1),
                        Measurement.REPLAY, read(topics.get(0)),
                        Measurement.LOAD_4,
                                write(topics.subList(1, 2), keys.size(), GeoNamesCities.ENTITIES_PER_REQUEST, 4),
                        Measurement.WRITE, write(topics.subList(1, 3), SINGLE_WRITES, 1, 1));
            } finally {
                admin.deleteTopics(topics);
            }
        }
    }

    private double write(List<String> topics, int count, int each, int clients) {
        List<KafkaProducer<byte[], byte[]>> producers =
                IntStream.range(0, clients).mapToObj(this::producer).toList();
        producers.forEach(producer -> topics.forEach(producer::partitionsFor));
        AtomicInteger next = new AtomicInteger();
        try {
            return Timing.rate(
                    count,
                    () -> Timing.runConcurrently(clients, client -> {
                        KafkaProducer<byte[], byte[]> producer = producers.get(client);
                        for (int from = next.getAndAdd(each); from < count; from = next.getAndAdd(each)) {
                            producer.beginTransaction();
                            for (int i = from; i < Math.min(count, from + each); i++) {
                                for (String topic : topics) {
                                    producer.send(new ProducerRecord<>(topic, 0, keys.get(i), values.get(i)));
                                }
                            }
                            producer.commitTransaction();
                        }
                    }));
        } finally {
            producers.forEach(KafkaProducer::close);
        }
    }

    private KafkaProducer<byte[], byte[]> producer(int number) {
        Map<String, Object> config = Map.of(
                "bootstrap.servers",
                brokers,
                "transactional.id",
                "benchmark-" + number,
                "compression.type",
                "lz4",
                "batch.size",
                256 << 10,
                "linger.ms",
                20,
                "retry.backoff.ms",
                1);
        KafkaProducer<byte[], byte[]> producer =
                new KafkaProducer<>(config, new ByteArraySerializer(), new ByteArraySerializer());
        producer.initTransactions();
        return producer;
    }

    private double read(String topic) {
        Map<String, Object> config = Map.of(
                "bootstrap.servers",
                brokers,
                "isolation.level",
                "read_committed",
                "max.poll.records",
                20_000,
                "fetch.max.wait.ms",
                1,
                "receive.buffer.bytes",
                -1);
        try (KafkaConsumer<byte[], byte[]> consumer =
                new KafkaConsumer<>(config, new ByteArrayDeserializer(), new ByteArrayDeserializer())) {
            TopicPartition partition = new TopicPartition(topic, 0);
            consumer.assign(List.of(partition));
            consumer.seekToBeginning(List.of(partition));
            consumer.position(partition);
            return Timing.rate(keys.size(), () -> {
                long giveUp = System.nanoTime() + Duration.ofMinutes(1).toNanos();
                for (int read = 0;
                        read < keys.size();
                        read += consumer.poll(Duration.ofSeconds(1)).count()) {
                    Timing.check(System.nanoTime() - giveUp < 0, "Kafka gave back only " + read + " records");
                }
            });
        }
    }
}
