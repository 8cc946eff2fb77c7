package dev.millrace.app.monitor;

import ch.qos.logback.classic.spi.ILoggingEvent;
import ch.qos.logback.classic.spi.ThrowableProxyUtil;
import org.springframework.boot.json.JsonWriter;
import org.springframework.boot.logging.structured.JsonWriterStructuredLogFormatter;

/** The members of a line of {@code --log-format json}, for Spring Boot's structured logging. */
public final class JsonLogFormatter extends JsonWriterStructuredLogFormatter<ILoggingEvent> {
    public JsonLogFormatter() {
        super(JsonLogFormatter::members, null);
    }

    private static void members(JsonWriter.Members<ILoggingEvent> line) {
        line.add("time", event -> event.getInstant().toString());
        line.add("level", event -> event.getLevel().toString());
        line.add("logger", ILoggingEvent::getLoggerName);
        line.add("thread", ILoggingEvent::getThreadName);
        line.add("message", ILoggingEvent::getFormattedMessage);
        line.add().usingPairs((event, pairs) -> {
            event.getMDCPropertyMap().forEach(pairs);
            if (event.getKeyValuePairs() != null) {
                event.getKeyValuePairs().forEach(pair -> pairs.accept(pair.key, pair.value));
            }
            if (event.getThrowableProxy() != null) {
                pairs.accept("exception", ThrowableProxyUtil.asString(event.getThrowableProxy()));
            }
        });
    }
}
