package dev.millrace.app.serve;

import dev.millrace.app.broker.EmbeddedBroker;
import dev.millrace.platform.Settings;
import dev.millrace.schemas.problem.Problem;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.EnumSet;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Properties;
import java.util.Set;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Option;

/** Which Kafka a node uses, where it keeps its files, and which work it takes on. */
final class StorageOptions {
    private static final String SETTING_VARIABLE = "MILLRACE_KAFKA_SETTING_";

    @Option(names = "--data", paramLabel = "DIR", description = "This node's directory. Default: ./millrace-data.")
    private Path data = Path.of("millrace-data");

    @Option(
            names = "--kafka",
            paramLabel = "HOST:PORT",
            description = "Use this Kafka cluster instead of an embedded broker.")
    private @Nullable String cluster;

    @Option(
            names = "--kafka-setting",
            paramLabel = "NAME=VALUE",
            description =
                    "A setting for every Kafka client, such as security.protocol=SASL_SSL. Repeatable. As a variable: "
                            + SETTING_VARIABLE + "SECURITY_PROTOCOL.")
    private Map<String, String> settings = new LinkedHashMap<>();

    @Option(names = "--kafka-config", paramLabel = "FILE", description = "A properties file of such settings.")
    private @Nullable Path settingsFile;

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
    private List<Settings.Role> roles = new ArrayList<>();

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

    boolean syncsToDisk() {
        return !noFsync;
    }

    String topicPrefix() {
        return topicPrefix;
    }

    int partitions() {
        return partitions != null ? partitions : cluster == null ? 2 : 6;
    }

    Set<Settings.Role> roles() {
        return roles.isEmpty() ? EnumSet.allOf(Settings.Role.class) : EnumSet.copyOf(roles);
    }

    /** The file first, then the variables, then the flags. */
    Map<String, String> clientSettings(String bootstrapServers) {
        Map<String, String> all = new HashMap<>();
        if (settingsFile != null) {
            try (var in = Files.newBufferedReader(settingsFile)) {
                Properties file = new Properties();
                file.load(in);
                file.stringPropertyNames()
                        .forEach(name -> all.put(
                                name.replace("\uFEFF", ""),
                                file.getProperty(name).strip()));
            } catch (IOException | IllegalArgumentException e) {
                throw Problem.invalid(
                        "--kafka-config " + settingsFile + " cannot be read as a properties file in UTF-8 ("
                                + e.getClass().getSimpleName() + ")");
            }
        }
        System.getenv().forEach((name, value) -> {
            if (name.startsWith(SETTING_VARIABLE)) {
                all.put(
                        name.substring(SETTING_VARIABLE.length())
                                .toLowerCase(Locale.ROOT)
                                .replace('_', '.'),
                        value);
            }
        });
        all.putAll(settings);
        all.put("bootstrap.servers", bootstrapServers);
        return all;
    }
}
