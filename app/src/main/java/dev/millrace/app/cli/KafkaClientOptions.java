package dev.millrace.app.cli;

import dev.millrace.schemas.problem.Problem;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.Locale;
import java.util.Map;
import java.util.Properties;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Option;

/** The flags for the settings of Kafka's clients. */
public final class KafkaClientOptions {
    private static final String SETTING_VARIABLE = "MILLRACE_KAFKA_SETTING_";

    @Option(
            names = "--kafka-setting",
            paramLabel = "NAME=VALUE",
            description =
                    "A setting for every Kafka client, such as security.protocol=SASL_SSL. Repeatable. As a variable: "
                            + SETTING_VARIABLE + "SECURITY_PROTOCOL.")
    private Map<String, String> settings = new LinkedHashMap<>();

    @Option(names = "--kafka-config", paramLabel = "FILE", description = "A properties file of such settings.")
    private @Nullable Path settingsFile;

    /** Flags override environment variables, which override the file. */
    public Map<String, String> settings(String bootstrapServers) {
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
        all.putAll(variables(SETTING_VARIABLE));
        all.putAll(settings);
        all.put("bootstrap.servers", bootstrapServers);
        return all;
    }

    /** The environment variables with this prefix, as Kafka settings: {@code PREFIX_A_B} becomes {@code a.b}. */
    public static Map<String, String> variables(String prefix) {
        Map<String, String> found = new HashMap<>();
        System.getenv().forEach((name, value) -> {
            if (name.startsWith(prefix)) {
                found.put(
                        name.substring(prefix.length()).toLowerCase(Locale.ROOT).replace('_', '.'), value);
            }
        });
        return found;
    }
}
