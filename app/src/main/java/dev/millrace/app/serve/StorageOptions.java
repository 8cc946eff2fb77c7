package dev.millrace.app.serve;

import dev.millrace.app.broker.EmbeddedBroker;
import dev.millrace.app.cli.KafkaClientOptions;
import dev.millrace.platform.settings.NodeSettings;
import dev.millrace.schemas.problem.Problem;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.EnumSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;

/** Which Kafka a node uses, where it keeps its files, and which work it takes on. */
final class StorageOptions {
    private static final String TOPIC_VARIABLE = "MILLRACE_TOPIC_SETTING_";

    @Option(names = "--data", paramLabel = "DIR", description = "This node's directory. Default: ./millrace-data.")
    private Path data = Path.of("millrace-data");

    @Option(
            names = "--kafka",
            paramLabel = "HOST:PORT",
            description = "Use this Kafka cluster instead of an embedded broker.")
    private @Nullable String cluster;

    @Mixin
    private KafkaClientOptions client = new KafkaClientOptions();

    @Option(
            names = "--topic-setting",
            paramLabel = "NAME=VALUE",
            description =
                    "A setting for the topics that the hub creates. Repeatable. An empty value leaves it to the cluster. As a variable: "
                            + TOPIC_VARIABLE + "SEGMENT_MS.")
    private Map<String, String> topicSettings = new LinkedHashMap<>();

    @Option(
            names = "--kafka-port",
            paramLabel = "PORT",
            description = "The embedded broker's port. Default: a free one.")
    private int brokerPort;

    @Option(
            names = "--broker-setting",
            paramLabel = "NAME=VALUE",
            description = "A setting for the embedded broker. Repeatable.")
    private Map<String, String> brokerSettings = new LinkedHashMap<>();

    @Option(
            names = "--no-fsync",
            description =
                    "Let the embedded broker acknowledge before the disk has the data: faster, but a power cut can lose writes.")
    private boolean noFsync;

    @Option(
            names = "--topic-prefix",
            paramLabel = "PREFIX",
            description = "What the hub's topic and group names start with. Default: millrace.")
    private String topicPrefix = "millrace.";

    @Option(
            names = "--partitions",
            paramLabel = "N",
            description =
                    "The number of shards and writers, fixed at the first start. Default: 2 embedded, 6 on a cluster.")
    private @Nullable Integer partitions;

    @Option(
            names = "--roles",
            paramLabel = "ROLE",
            split = ",",
            description = "Any of ingest, processor, query and sync. Default: all.")
    private List<NodeSettings.NodeRole> roles = new ArrayList<>();

    void check() {
        if (cluster != null && (brokerPort != 0 || noFsync || !brokerSettings.isEmpty())) {
            throw Problem.invalid(
                    "--kafka-port, --broker-setting and --no-fsync are for the embedded broker, and do not go with --kafka");
        } else if (!topicPrefix.matches("[A-Za-z0-9._-]{1,64}")) {
            throw Problem.invalid("--topic-prefix takes 1 to 64 letters, digits, dots, underscores and hyphens");
        } else if (partitions() < 1 || partitions() > 256) {
            throw Problem.invalid("--partitions must be from 1 to 256");
        }
    }

    Path directory() {
        return data.toAbsolutePath().normalize();
    }

    @Nullable
    String cluster() {
        return cluster;
    }

    EmbeddedBroker broker() {
        return new EmbeddedBroker(directory().resolve("kafka"), brokerPort, !noFsync, brokerSettings);
    }

    /** What follows Kafka's address in the greeting. */
    String describeBroker() {
        return cluster != null ? "" : noFsync ? " (embedded, not syncing to disk)" : " (embedded)";
    }

    String topicPrefix() {
        return topicPrefix;
    }

    int partitions() {
        return partitions != null ? partitions : cluster == null ? 2 : 6;
    }

    Set<NodeSettings.NodeRole> roles() {
        return roles.isEmpty() ? EnumSet.allOf(NodeSettings.NodeRole.class) : EnumSet.copyOf(roles);
    }

    Map<String, String> clientSettings(String bootstrapServers) {
        return client.settings(bootstrapServers);
    }

    /** The variables first, then the flags. */
    Map<String, String> topicSettings() {
        Map<String, String> all = KafkaClientOptions.variables(TOPIC_VARIABLE);
        all.putAll(topicSettings);
        return all;
    }
}
