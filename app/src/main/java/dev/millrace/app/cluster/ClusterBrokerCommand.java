package dev.millrace.app.cluster;

import dev.millrace.app.broker.EmbeddedBroker;
import dev.millrace.platform.runtime.Threads;
import java.nio.file.Path;
import java.time.Duration;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.Map;
import java.util.concurrent.Callable;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;

/** One of the three brokers of {@link ClusterCommand}. */
@Command(name = "cluster-broker", hidden = true)
public final class ClusterBrokerCommand implements Callable<Integer> {
    static final int BROKERS = 3;
    static final String READY = "The broker is ready";

    @Option(names = "--number", required = true, description = "From 1.")
    private int number;

    @Option(
            names = "--first-port",
            required = true,
            description = "The brokers take three ports from here, and the controllers the next three.")
    private int firstPort;

    @Option(names = "--directory", required = true)
    private Path directory = Path.of("");

    @Option(names = "--setting", paramLabel = "NAME=VALUE")
    private Map<String, String> overrides = new LinkedHashMap<>();

    @Override
    public Integer call() throws InterruptedException {
        int port = firstPort + number - 1;
        Map<String, String> settings = new HashMap<>(Map.of(
                "node.id", Integer.toString(number),
                "cluster.id", "bWlsbHJhY2UtY2x1c3Rlcg",
                "listeners", "PLAINTEXT://127.0.0.1:" + port + ",CONTROLLER://127.0.0.1:" + (port + BROKERS),
                "controller.quorum.voters",
                        IntStream.range(0, BROKERS)
                                .mapToObj(i -> (i + 1) + "@127.0.0.1:" + (firstPort + BROKERS + i))
                                .collect(Collectors.joining(",")),
                "controlled.shutdown.enable", "true",
                "broker.session.timeout.ms", "5000",
                "min.insync.replicas", "2",
                "transaction.state.log.min.isr", "2"));
        Stream.of("default", "offsets.topic", "transaction.state.log")
                .forEach(topics -> settings.put(topics + ".replication.factor", "3"));
        Stream.of("offsets.topic", "transaction.state.log")
                .forEach(topic -> settings.put(topic + ".num.partitions", "3"));
        settings.putAll(overrides);
        // Replication provides durability instead of fsync, as in any Kafka cluster.
        EmbeddedBroker broker = new EmbeddedBroker(directory.resolve("kafka"), port, false, settings);
        Runtime.getRuntime()
                .addShutdownHook(new Thread(
                        () -> Threads.join(Threads.start("stopping", broker::close), Duration.ofSeconds(8))));
        broker.start();
        System.out.println(READY);
        Thread.currentThread().join();
        return 0;
    }
}
