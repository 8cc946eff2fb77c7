package dev.millrace.app.monitor;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import ch.qos.logback.classic.Level;
import ch.qos.logback.classic.LoggerContext;
import ch.qos.logback.classic.spi.LoggingEvent;
import java.io.IOException;
import org.junit.jupiter.api.Test;
import org.slf4j.LoggerFactory;

class EscapingEncoderTest {
    private static final String FORGERY = "a\nFORGED\rFORGED\u0085FORGED\u2028FORGED\u2029FORGED\u001b[2J";

    @Test
    void neitherAMessageNorAnExceptionCanStartALine() {
        LoggerContext context = (LoggerContext) LoggerFactory.getILoggerFactory();
        EscapingEncoder encoder = new EscapingEncoder();
        encoder.setContext(context);
        encoder.start();
        Exception failure = new IllegalStateException(FORGERY, new IOException(FORGERY));
        failure.addSuppressed(new IOException(FORGERY));
        String text = new String(
                encoder.encode(new LoggingEvent("", context.getLogger("x"), Level.WARN, FORGERY, failure, null)),
                UTF_8);

        assertThat(text.split("\\R"))
                .noneMatch(line -> line.startsWith("FORGED"))
                .filteredOn(line -> line.contains("a\\u000aFORGED"))
                .hasSize(4);
        assertThat(text).doesNotContain("\u001b").contains("\tat ", "Caused by: ", "Suppressed: ");
    }
}
