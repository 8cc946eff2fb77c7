package dev.millrace.acceptance.cluster;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import dev.millrace.acceptance.harness.JarProcess;
import dev.millrace.acceptance.harness.TestHttpClient;
import dev.millrace.acceptance.harness.TestResponse;
import dev.millrace.acceptance.harness.TestStore;
import dev.millrace.acceptance.harness.Wait;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.ByteBuffer;
import java.time.Duration;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.function.Consumer;
import java.util.regex.Pattern;
import java.util.stream.IntStream;
import org.apache.kafka.clients.consumer.CloseOptions;
import org.apache.kafka.clients.consumer.KafkaConsumer;
import org.apache.kafka.common.TopicPartition;
import org.apache.kafka.common.serialization.ByteArrayDeserializer;
import org.apache.kafka.common.utils.Utils;
import tools.jackson.databind.JsonNode;

/** A hub of several nodes, numbered from 0, on a {@link KafkaCluster}. Node n uses client listener n. */
public final class TestCluster implements AutoCloseable {
    /** The number of writers, and of shards. */
    public static final int PARTITIONS = 3;

    private static final String WRITERS_GROUP = "millrace.writers";
    private static final Pattern FATAL = Pattern.compile(
            "Exception in thread|Uncaught exception|OutOfMemoryError|[Tt]hread \\S+ (has )?(died|ended)");

    private final KafkaCluster kafka;
    private final List<TestNode> nodes = new ArrayList<>();
    private String token;

    /** Starts Kafka, but no node yet. The logs go to {@code target/fault-logs/NAME}. */
    public TestCluster(String name, KafkaCluster.Builder brokers, int nodeCount) {
        kafka = brokers.start(name, nodeCount);
        for (int i = 0; i < nodeCount; i++) {
            nodes.add(new TestNode("node-" + i, kafka.bootstrapServers(i)).flags("--partitions=" + PARTITIONS));
        }
    }

    /** Starts every node, and waits until the cluster is healthy. */
    public void start() {
        nodes.forEach(TestNode::launch);
        nodes.forEach(TestNode::awaitReady);
        awaitHealthy();
        Wait.untilAsserted(() -> token = node(0).signIn());
    }

    public KafkaCluster kafka() {
        return kafka;
    }

    public int size() {
        return nodes.size();
    }

    public TestNode node(int index) {
        return nodes.get(index);
    }

    public void forEachNode(Consumer<TestNode> action) {
        nodes.forEach(action);
    }

    /** A client of one node, signed in as the admin. */
    public TestHttpClient http(int node) {
        return new TestHttpClient(node(node).url()).with("Authorization", "Bearer " + token);
    }

    /** Waits until every replica is in sync and every node is ready. */
    public void awaitHealthy() {
        kafka.awaitInSync();
        for (TestNode node : nodes) {
            Wait.untilAsserted(() -> {
                node.checkRunning();
                try {
                    new TestHttpClient(node.url()).get("/health").is(200);
                } catch (UncheckedIOException starting) {
                    throw new AssertionError(node + " does not answer", starting);
                }
            });
        }
    }

    /**
     * Returns the names of one new store per writer. A store's id determines its writer, so extra stores are created.
     */
    public List<String> createStorePerWriter(String... datasets) {
        Map<Integer, String> stores = new TreeMap<>();
        Map<String, Long> ids = new HashMap<>();
        var catalogue = new KafkaConsumer<>(
                Map.of("bootstrap.servers", kafka.directAddress(1), "auto.offset.reset", "earliest"),
                new ByteArrayDeserializer(),
                new ByteArrayDeserializer());
        try {
            catalogue.assign(List.of(new TopicPartition("millrace.catalogue", 0)));
            for (int i = 0; stores.size() < PARTITIONS; i++) {
                String name = "s" + i;
                TestStore store = TestStore.create(http(0), name);
                Wait.until("the catalogue's entry of " + name, () -> {
                    catalogue.poll(Duration.ofMillis(100)).forEach(entry -> {
                        if (new String(entry.key(), UTF_8).startsWith("store/")) {
                            JsonNode value = TestResponse.JSON.readTree(entry.value());
                            ids.put(
                                    value.get("name").asString(),
                                    value.get("id").asLong());
                        }
                    });
                    return ids.containsKey(name);
                });
                byte[] id =
                        ByteBuffer.allocate(Long.BYTES).putLong(ids.get(name)).array();
                if (stores.putIfAbsent(Utils.toPositive(Utils.murmur2(id)) % PARTITIONS, name) == null) {
                    List.of(datasets)
                            .forEach(dataset ->
                                    store.uda().post("/datasets/" + dataset, "").is(200));
                }
            }
        } finally {
            catalogue.close(CloseOptions.timeout(Duration.ZERO));
        }
        return List.copyOf(stores.values());
    }

    /** Whether the consumer group assigns a writer partition to this node. */
    public boolean holdsWriter(int node) {
        return kafka
                .admin(
                        1,
                        admin -> admin.describeConsumerGroups(List.of(WRITERS_GROUP))
                                .all())
                .get(WRITERS_GROUP)
                .members()
                .stream()
                .anyMatch(member ->
                        member.groupInstanceId().orElse("").contains(node(node).id())
                                && !member.assignment().topicPartitions().isEmpty());
    }

    /** Fences every writer's producer through this broker, so that each writer has to start a new session. */
    public void fenceWriters(int broker) {
        List<String> ids = IntStream.range(0, PARTITIONS)
                .mapToObj(partition -> "millrace.writer-" + partition)
                .toList();
        kafka.admin(broker, admin -> admin.fenceProducers(ids).all());
    }

    /** Runs {@code millrace verify} against the first node, and waits for it to exit. */
    public JarProcess verify(String... flags) {
        List<String> arguments = new ArrayList<>(List.of("verify", "--url", node(0).url()));
        arguments.addAll(List.of(flags));
        JarProcess command = new JarProcess("256m", Map.of("MILLRACE_ACCESS_TOKEN", token), arguments);
        command.awaitExit();
        return command;
    }

    public void assertVerified() {
        JarProcess command = verify();
        assertThat(command.awaitExit())
                .as("millrace verify:%n%s", command.output())
                .isZero();
    }

    public void assertNoThreadDied() {
        for (TestNode node : nodes) {
            assertThat(node.log().lines().filter(FATAL.asPredicate()))
                    .as("dead threads in the log of " + node)
                    .isEmpty();
        }
    }

    @Override
    public void close() throws IOException {
        nodes.forEach(TestNode::kill);
        kafka.close();
        for (TestNode node : nodes) {
            node.link().close();
            node.saveLog(kafka.logDirectory());
        }
    }
}
