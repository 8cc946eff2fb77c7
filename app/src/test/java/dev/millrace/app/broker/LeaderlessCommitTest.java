package dev.millrace.app.broker;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.millrace.app.serve.Ports;
import dev.millrace.platform.log.Kafka;
import dev.millrace.platform.log.Records;
import dev.millrace.platform.log.Unended;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.function.Consumer;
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

/** A transaction is committed while the only broker of its partition is away. */
@Timeout(120)
class LeaderlessCommitTest {
    private static final TopicPartition AWAY = new TopicPartition("away", 0);

    @TempDir
    Path directory;

    @Test
    void ourBrokerEndsItWhenThePartitionIsBack() throws Exception {
        commitWithoutALeader(KafkaNode::start, kafka -> {
            kafka.fencedProducer("writer").close();
            Unended.refuse(kafka, "writer", List.of(AWAY));
            try (var reader = kafka.reader("test", Map.of())) {
                reader.assign(List.of(AWAY));
                assertThat(reader.poll(Duration.ofSeconds(60)).count()).isEqualTo(1);
            }
        });
    }

    /** When this fails, Kafka has mended the fault, and {@link KafkaNode} can give way to its own server. */
    @Test
    void kafkasOwnLeavesItOpenWhichAWriterRefuses() throws Exception {
        commitWithoutALeader(LeaderlessCommitTest::stock, kafka -> {
            kafka.fencedProducer("writer").close();
            assertThatThrownBy(() -> Unended.refuse(kafka, "writer", List.of(AWAY)))
                    .hasMessageContaining("offset 0 of away-0");
        });
    }

    private static AutoCloseable stock(KafkaConfig config) {
        KafkaRaftServer server = new KafkaRaftServer(config, Time.SYSTEM);
        server.startup();
        return server::shutdown;
    }

    private void commitWithoutALeader(Function<KafkaConfig, AutoCloseable> coordinator, Consumer<Kafka> afterwards)
            throws Exception {
        int controllerPort = Ports.free(java.net.InetAddress.getLoopbackAddress(), 0, "a port");
        EmbeddedBroker first = broker(1, controllerPort, "broker,controller");
        EmbeddedBroker second = broker(2, controllerPort, "broker");
        try (AutoCloseable running = coordinator.apply(first.formatted());
                Kafka kafka = new Kafka(Map.of("bootstrap.servers", first.address()));
                var producer = kafka.fencedProducer("writer")) {
            try (AutoCloseable leaving = stock(second.formatted())) {
                kafka.admin()
                        .createTopics(List.of(new NewTopic(AWAY.topic(), Map.of(0, List.of(2)))))
                        .all()
                        .get();
                producer.beginTransaction();
                producer.send(Records.of(AWAY, new byte[1], new byte[1])).get();
            }
            Awaitility.await("the second broker's leaving")
                    .atMost(Duration.ofSeconds(60))
                    .until(() -> kafka.admin().describeCluster().nodes().get().size() == 1);
            producer.commitTransaction();
            try (AutoCloseable back = stock(second.formatted())) {
                afterwards.accept(kafka);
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
                        "node.id", "" + node,
                        "process.roles", roles,
                        "cluster.id", "bWlsbHJhY2UtY2x1c3Rlcg",
                        "listeners", "PLAINTEXT://127.0.0.1:" + port + controller,
                        "controller.quorum.voters", "1@127.0.0.1:" + controllerPort,
                        "controlled.shutdown.enable", "" + (node == 2)));
    }
}
