package dev.millrace.acceptance.harness;

import java.nio.file.Path;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.atomic.AtomicInteger;
import org.testcontainers.kafka.KafkaContainer;

/**
 * One node of the built jar, on its embedded broker or, with the profile {@code containers}, on Kafka in a container.
 */
public final class TestHub implements AutoCloseable {
    private static final AtomicInteger NAMES = new AtomicInteger();
    private static TestHub shared;
    private static KafkaContainer container;

    private final Path data = TestResources.directory();
    private final List<String> flags = new ArrayList<>();
    private final Map<String, String> environment = new HashMap<>();
    private final String kafka;
    private int port = TestResources.port();
    private String topicPrefix = "millrace.";
    private String heap = "1g";
    private Path jarFile;
    private JarProcess jar;

    /** With {@code --kafka} it uses that cluster. With {@code --broker-setting} it always uses the embedded broker. */
    public TestHub(String... given) {
        flags.addAll(List.of(given));
        if (flags.contains("--kafka")) {
            kafka = flags.get(flags.indexOf("--kafka") + 1);
        } else if ("container".equals(System.getProperty("millrace.test.broker"))
                && !flags.contains("--broker-setting")) {
            kafka = containerAddress();
            topicPrefix = "hub" + NAMES.incrementAndGet() + ".";
            flags.remove("--no-fsync");
            flags.addAll(List.of("--kafka", kafka, "--topic-prefix", topicPrefix, "--partitions", "2"));
        } else {
            int brokerPort = TestResources.port();
            kafka = "127.0.0.1:" + brokerPort;
            flags.addAll(List.of("--kafka-port", Integer.toString(brokerPort)));
        }
    }

    /** One hub for all tests that need no restart. Each test uses a store of its own. */
    public static synchronized TestHub shared() {
        if (shared == null) {
            shared = new TestHub("--no-fsync").use(JarProcess.PATH).start();
        }
        return shared;
    }

    private static synchronized String containerAddress() {
        if (container == null) {
            container = new KafkaContainer("apache/kafka:4.4.0");
            container.start();
        }
        return container.getBootstrapServers();
    }

    public TestHub environment(String name, String value) {
        environment.put(name, value);
        return this;
    }

    public TestHub heap(String size) {
        heap = size;
        return this;
    }

    /** From the next start, runs this jar with {@code java -jar} instead of the unpacked build. */
    public TestHub use(Path otherJar) {
        jarFile = otherJar;
        return this;
    }

    /** From the next start, listens on another port. */
    public TestHub moveToNewPort() {
        port = TestResources.port();
        return this;
    }

    /** Starts the node, or starts it again on the same data and ports, and waits until it is ready. */
    public TestHub start() {
        return launch().awaitReady();
    }

    public TestHub launch() {
        List<String> arguments =
                new ArrayList<>(List.of("serve", "--port", Integer.toString(port), "--data", data.toString()));
        arguments.addAll(flags);
        jar = jarFile == null
                ? new JarProcess(heap, environment, arguments)
                : new JarProcess(jarFile, heap, environment, arguments);
        return this;
    }

    public TestHub awaitReady() {
        jar.awaitOutput("Try:");
        return this;
    }

    /** Stops it as Ctrl-C would. */
    public void stop() {
        jar.process().destroy();
        jar.awaitExit();
    }

    /** Kills the node with SIGKILL. */
    @Override
    public void close() {
        jar.close();
    }

    public TestHttpClient http() {
        return new TestHttpClient("http://127.0.0.1:" + port);
    }

    /** Creates a store with a fresh name, and these datasets in it. */
    public TestStore store(String... datasets) {
        return TestStore.create(http(), "store" + NAMES.incrementAndGet(), datasets);
    }

    public JarProcess jar() {
        return jar;
    }

    public Path data() {
        return data;
    }

    public int port() {
        return port;
    }

    public String kafka() {
        return kafka;
    }

    public String topicPrefix() {
        return topicPrefix;
    }
}
