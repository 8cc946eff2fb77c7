package dev.millrace.app;

import java.util.Locale;
import java.util.Map;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.IDefaultValueProvider;
import picocli.CommandLine.Model.ArgSpec;
import picocli.CommandLine.Model.OptionSpec;

/**
 * Reads defaults from the environment: {@code --kafka-port} from {@code MILLRACE_KAFKA_PORT}. A flag overrides its
 * variable.
 */
record EnvironmentDefaults(Map<String, String> environment) implements IDefaultValueProvider {
    @Override
    public @Nullable String defaultValue(ArgSpec argument) {
        if (!(argument instanceof OptionSpec option) || option.usageHelp() || option.versionHelp()) {
            return null;
        }
        String value = environment.get("MILLRACE_"
                + option.longestName().substring(2).replace('-', '_').toUpperCase(Locale.ROOT));
        if (value == null || value.isEmpty()) {
            return null;
        }
        return option.typeInfo().isBoolean()
                ? switch (value.toLowerCase(Locale.ROOT)) {
                    case "1", "yes", "on" -> "true";
                    case "0", "no", "off" -> "false";
                    default -> value;
                }
                : value;
    }
}
