package dev.millrace.acceptance.cluster;

import static org.assertj.core.api.Assertions.assertThat;

import dev.millrace.acceptance.harness.JarProcess;
import dev.millrace.acceptance.harness.TestResources;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.io.Writer;
import java.net.URI;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Properties;
import java.util.regex.Pattern;

/** A broker or a controller as Apache Kafka ships it, from the class path that {@code acceptance/kafka} resolves. */
public final class KafkaProcess extends ServerProcess {
    private static final String CLASS_PATH = readClassPath();

    /** The Kafka version, such as 3.9.1. */
    public static final String VERSION = Pattern.compile("kafka_2\\.13-([\\d.]+)\\.jar")
            .matcher(CLASS_PATH)
            .results()
            .findFirst()
            .orElseThrow()
            .group(1);

    private final Path configuration;

    KafkaProcess(String name, Map<String, String> settings) {
        super(name);
        Path directory = TestResources.directory();
        configuration = directory.resolve("server.properties");
        Properties properties = new Properties();
        properties.putAll(settings);
        properties.put("log.dirs", directory.resolve("log").toString());
        try (Writer out = Files.newBufferedWriter(configuration)) {
            properties.store(out, null);
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }

    public static boolean isAtLeast(String version) {
        return Runtime.Version.parse(VERSION.replaceAll("(\\.0)+$", "")).compareTo(Runtime.Version.parse(version)) >= 0;
    }

    /** Formats the directories of all these processes at once. */
    static void format(List<KafkaProcess> processes, List<String> options) {
        List<JarProcess> runs = new ArrayList<>();
        for (KafkaProcess process : processes) {
            List<String> arguments = new ArrayList<>(List.of("format", "--config", process.configuration.toString()));
            arguments.addAll(options);
            runs.add(java("kafka.tools.StorageTool", arguments.toArray(String[]::new)));
        }
        runs.forEach(run -> assertThat(run.awaitExit()).as(run::output).isZero());
    }

    @Override
    JarProcess run() {
        return java("kafka.Kafka", configuration.toString());
    }

    @Override
    String readyMessage() {
        return "Kafka Server started";
    }

    private static JarProcess java(String mainClass, String... arguments) {
        String log = "-Dorg.slf4j.simpleLogger.";
        return JarProcess.program(
                List.of(
                        "-Xms128m",
                        "-XX:-UsePerfData",
                        log + "defaultLogLevel=warn",
                        log + "log.kafka.server.KafkaRaftServer=info",
                        log + "log.kafka.coordinator=info",
                        log + "log.org.apache.kafka.coordinator.group.GroupMetadataManager=info",
                        log + "showDateTime=true",
                        log + "dateTimeFormat=HH:mm:ss.SSS",
                        "-cp",
                        CLASS_PATH + java.io.File.pathSeparator + testClasses(),
                        mainClass),
                "512m",
                arguments);
    }

    private static String readClassPath() {
        try {
            return Files.readString(Path.of(System.getProperty("millrace.kafka.classpath")))
                    .strip();
        } catch (IOException e) {
            throw new UncheckedIOException("build the module acceptance/kafka first, as -am does", e);
        }
    }

    /** Puts {@link HostedTopicPolicy} on the broker's class path. */
    private static String testClasses() {
        return Path.of(URI.create(KafkaProcess.class
                        .getProtectionDomain()
                        .getCodeSource()
                        .getLocation()
                        .toString()))
                .toString();
    }
}
