package dev.millrace.platform.runtime;

import dev.millrace.schemas.problem.Problem;
import java.time.Duration;
import org.apache.kafka.common.KafkaException;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;

/** For recurring failures: a message is logged when it is new, and then once a minute. */
public final class ThrottledLog {
    private static final Duration REPEAT_INTERVAL = Duration.ofMinutes(1);

    private final Logger log;
    private @Nullable String last;
    private Deadline repeat = Deadline.after(Duration.ZERO);

    public ThrottledLog(Logger log) {
        this.log = log;
    }

    public synchronized void warn(String message) {
        if (isDue(message)) {
            log.warn("{}", message);
        }
    }

    /**
     * Adds the failure to the message. Only an unexpected one, neither a Problem nor from Kafka, gets a stack trace.
     */
    public synchronized void warn(String message, Throwable failure) {
        String cause = failure instanceof Problem ? failure.getMessage() : failure.toString();
        if (isDue(message + cause)) {
            log.warn(
                    "{}: {}",
                    message,
                    cause,
                    failure instanceof KafkaException || failure instanceof Problem ? null : failure);
        }
    }

    private boolean isDue(String message) {
        if (message.equals(last) && !repeat.isExpired()) {
            return false;
        }
        last = message;
        repeat = Deadline.after(REPEAT_INTERVAL);
        return true;
    }
}
