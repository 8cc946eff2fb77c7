package dev.millrace.app;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.Map;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import picocli.CommandLine;
import picocli.CommandLine.Option;

class EnvironmentDefaultsTest {
    private static final class SampleFlags {
        @Option(names = "--kafka-port")
        int port = 1;

        @Option(names = "--no-fsync")
        boolean noFsync;
    }

    private static SampleFlags parse(Map<String, String> environment, String... arguments) {
        SampleFlags flags = new SampleFlags();
        new CommandLine(flags)
                .setDefaultValueProvider(new EnvironmentDefaults(environment))
                .parseArgs(arguments);
        return flags;
    }

    @Test
    void aFlagOverridesItsVariableWhichOverridesTheDefault() {
        assertThat(parse(Map.of("MILLRACE_KAFKA_PORT", "2"), "--kafka-port=3").port)
                .isEqualTo(3);
        assertThat(parse(Map.of("MILLRACE_KAFKA_PORT", "2")).port).isEqualTo(2);
        assertThat(parse(Map.of("MILLRACE_KAFKA_PORT", "")).port).isEqualTo(1);
    }

    @ParameterizedTest
    @CsvSource({"1,true", "YES,true", "true,true", "off,false", "0,false"})
    void booleansAcceptTheUsualSpellings(String value, boolean expected) {
        assertThat(parse(Map.of("MILLRACE_NO_FSYNC", value)).noFsync).isEqualTo(expected);
    }
}
