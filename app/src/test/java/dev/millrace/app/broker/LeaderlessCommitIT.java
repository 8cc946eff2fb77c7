package dev.millrace.app.broker;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.millrace.app.cli.Ports;
import dev.millrace.platform.log.FencedProducer;
import dev.millrace.platform.log.HangingTransactionCheck;
import dev.millrace.platform.log.KafkaClients;
import dev.millrace.platform.log.LogReader;
import dev.millrace.platform.log.StoredRecords;
import io.micrometer.core.instrument.simple.SimpleMeterRegistry;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.function.Function;
import kafka.server.KafkaConfig;
import kafka.server.KafkaRaftServer;
import org.apache.kafka.clients.admin.NewTopic;
import org.apache.kafka.common.TopicPartition;
import org.apache.kafka.common.utils.Time;
import org.awaitility.Awaitility;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.io.TempDir;

/** A transaction commits while the only broker of one of its partitions is down. */
@Timeout(180)
class LeaderlessCommitIT {
    private static final TopicPartition LEADERLESS = new TopicPartition("away", 0);

    @TempDir
    Path directory;

    private final SimpleMeterRegistry meters = new SimpleMeterRegistry();

    private interface CommitAssertions {
        void run(KafkaClients kafka, HangingTransactionCheck check, FencedProducer producer);
    }

    @Test
    void thePatchedBrokerWritesTheMarkerWhenThePartitionReturns() throws Exception {
        commitWithoutALeader(KafkaNode::start, (kafka, check, producer) -> {
            assertReadable(kafka);
            producer.awaitMarkers();
            assertThat(count("repaired") + count("refused")).isZero();
        });
    }

    /** When this fails, Kafka has fixed the bug, and {@link KafkaNode} no longer needs its workaround. */
    @Test
    void aStockBrokerLeavesItHangingAndTheWriterRepairsIt() throws Exception {
        commitWithoutALeader(LeaderlessCommitIT::stock, (kafka, check, producer) -> {
            assertThatThrownBy(producer::awaitMarkers).hasMessageContaining("away-0");
            producer.close();

            // A writer that did not see the commit cannot know the outcome.
            HangingTransactionCheck stranger = new HangingTransactionCheck(kafka, "writer", meters);
            try (FencedProducer successor = producer(kafka, stranger)) {
                assertThatThrownBy(() -> stranger.requireNone(List.of(LEADERLESS)))
                        .hasMessageContaining("offset 0 of away-0");
            }
            assertThat(count("refused")).isEqualTo(1);

            try (FencedProducer next = producer(kafka, check)) {
                check.requireNone(List.of(LEADERLESS));
            }
            assertThat(count("repaired")).isEqualTo(1);
            assertReadable(kafka);
        });
    }

    private double count(String outcome) {
        return meters.counter("millrace.hanging.transactions", "outcome", outcome)
                .count();
    }

    private static void assertReadable(KafkaClients kafka) {
        try (LogReader reader = kafka.reader("test", Map.of())) {
            reader.readFrom(LEADERLESS, 0);
            assertThat(reader.poll(Duration.ofSeconds(60)).count()).isEqualTo(1);
        }
    }

    private static FencedProducer producer(KafkaClients kafka, HangingTransactionCheck check) {
        return new FencedProducer(kafka, check, 1 << 20, true);
    }

    private static AutoCloseable stock(KafkaConfig config) {
        KafkaRaftServer server = new KafkaRaftServer(config, Time.SYSTEM);
        server.startup();
        return server::shutdown;
    }

    private void commitWithoutALeader(Function<KafkaConfig, AutoCloseable> coordinator, CommitAssertions assertions)
            throws Exception {
        int controllerPort = Ports.free(java.net.InetAddress.getLoopbackAddress(), 0, "a port");
        EmbeddedBroker first = broker(1, controllerPort, "broker,controller");
        EmbeddedBroker second = broker(2, controllerPort, "broker");
        try (AutoCloseable running = coordinator.apply(first.formatted());
                KafkaClients kafka = new KafkaClients(Map.of("bootstrap.servers", first.address()), true)) {
            HangingTransactionCheck check = new HangingTransactionCheck(kafka, "writer", meters);
            try (FencedProducer producer = producer(kafka, check)) {
                try (AutoCloseable leaving = stock(second.formatted())) {
                    kafka.admin()
                            .createTopics(List.of(new NewTopic(LEADERLESS.topic(), Map.of(0, List.of(2)))))
                            .all()
                            .get();
                    producer.send(StoredRecords.of(LEADERLESS, new byte[1], new byte[1]));
                    producer.flush();
                }
                Awaitility.await("the second broker's leaving")
                        .atMost(Duration.ofSeconds(60))
                        .until(() ->
                                kafka.admin().describeCluster().nodes().get().size() == 1);
                producer.commit();
                try (AutoCloseable back = stock(second.formatted())) {
                    assertions.run(kafka, check, producer);
                }
            }
        }
    }

    private EmbeddedBroker broker(int node, int controllerPort, String roles) {
        int port = Ports.free(java.net.InetAddress.getLoopbackAddress(), 0, "a port");
        String controller = node == 1 ? ",CONTROLLER://127.0.0.1:" + controllerPort : "";
        return new EmbeddedBroker(
                directory.resolve("node" + node),
                port,
                false,
                Map.of(
                        "node.id",
                        "" + node,
                        "process.roles",
                        roles,
                        "cluster.id",
                        "bWlsbHJhY2UtY2x1c3Rlcg",
                        "listeners",
                        "PLAINTEXT://127.0.0.1:" + port + controller,
                        "controller.quorum.voters",
                        "1@127.0.0.1:" + controllerPort,
                        "controlled.shutdown.enable",
                        "" + (node == 2)));
    }
}
