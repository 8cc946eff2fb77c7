package dev.millrace.app.broker;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.millrace.app.cli.Ports;
import dev.millrace.platform.cache.DurableDirectories;
import dev.millrace.schemas.problem.Problem;
import java.io.OutputStream;
import java.io.PrintStream;
import java.net.InetAddress;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import kafka.server.KafkaConfig;
import org.apache.kafka.common.Uuid;
import org.apache.kafka.metadata.storage.Formatter;
import org.apache.kafka.server.common.MetadataVersion;
import org.jspecify.annotations.Nullable;
import org.springframework.core.NestedExceptionUtils;

/** One KRaft node that is both broker and controller. It has no authentication, so it listens on loopback only. */
public final class EmbeddedBroker implements AutoCloseable {
    private static final String HOST = "127.0.0.1";
    private static final String CONTROLLER = "CONTROLLER";

    private final Path directory;
    private final int port;
    private final Map<String, String> config = new HashMap<>();
    private volatile @Nullable KafkaNode server;

    /** Port 0 picks a free port. The overrides take precedence, and can make this one broker of several. */
    public EmbeddedBroker(Path directory, int port, boolean syncToDisk, Map<String, String> overrides) {
        InetAddress loopback = InetAddress.getLoopbackAddress();
        this.directory = directory;
        this.port = Ports.free(loopback, port, "--kafka-port");
        int controllerPort = Ports.free(loopback, 0, "--kafka-port");
        set("process.roles", "broker,controller");
        set("node.id", 1);
        set("log.dirs", directory);
        set("listeners", "PLAINTEXT://" + address() + "," + CONTROLLER + "://" + HOST + ":" + controllerPort);
        set("controller.listener.names", CONTROLLER);
        set("controller.quorum.voters", "1@" + HOST + ":" + controllerPort);
        set("auto.create.topics.enable", false);
        for (String internal : List.of("offsets.topic", "transaction.state.log", "share.coordinator.state.topic")) {
            set(internal + ".replication.factor", 1);
            set(internal + ".num.partitions", 1);
        }
        set("transaction.state.log.min.isr", 1);
        set("share.coordinator.state.topic.min.isr", 1);
        set("group.initial.rebalance.delay.ms", 0);
        set("group.coordinator.append.linger.ms", 0);
        // A transaction that starts while the previous one is still completing is retried after this backoff.
        set("add.partitions.to.txn.retry.backoff.ms", 1);
        // If the broker gave up sooner, as when the disk is slow, it would log an error for each batch that is in
        // flight.
        set("add.partitions.to.txn.retry.backoff.max.ms", 5_000);
        // After a crash the controller waits for the old session to expire before the broker can register again.
        set("broker.heartbeat.interval.ms", 500);
        set("broker.session.timeout.ms", 3_000);
        set("controlled.shutdown.enable", false);
        set("log.cleaner.dedupe.buffer.size", 16 << 20);
        set("log.segment.bytes", 128 << 20);
        set("log.index.size.max.bytes", 512 << 10);
        set("log.segment.delete.delay.ms", 1_000);
        set("log.initial.task.delay.ms", 1_000);
        set("num.network.threads", 2);
        set("num.io.threads", 4);
        set("background.threads", 2);
        set("socket.send.buffer.bytes", -1);
        set("socket.receive.buffer.bytes", -1);
        set("metric.reporters", "");
        if (syncToDisk) {
            set("log.flush.interval.messages", 1);
        }
        config.putAll(overrides);
    }

    private void set(String name, Object value) {
        config.put(name, value.toString());
    }

    public String address() {
        return HOST + ":" + port;
    }

    /** Formats the directory if it is new, and returns once the broker accepts requests. */
    public void start() {
        try {
            server = KafkaNode.start(formatted());
        } catch (Exception e) {
            throw Problem.unavailable("the embedded Kafka broker cannot start in " + directory + ": "
                    + NestedExceptionUtils.getMostSpecificCause(e).getMessage());
        }
    }

    KafkaConfig formatted() throws Exception {
        KafkaConfig checked = new KafkaConfig(config, false);
        if (!Files.exists(directory.resolve("meta.properties"))) {
            DurableDirectories.create(directory);
            new Formatter()
                    .setPrintStream(new PrintStream(OutputStream.nullOutputStream(), false, UTF_8))
                    .setNodeId(checked.nodeId())
                    .setClusterId(
                            config.getOrDefault("cluster.id", Uuid.randomUuid().toString()))
                    .addDirectory(directory.toString())
                    .setMetadataLogDirectory(directory.toString())
                    .setControllerListenerName(CONTROLLER)
                    .setReleaseVersion(MetadataVersion.latestProduction())
                    .run();
        }
        return checked;
    }

    @Override
    public void close() {
        KafkaNode running = server;
        if (running != null) {
            running.close();
        }
    }
}
