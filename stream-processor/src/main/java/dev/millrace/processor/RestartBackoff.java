package dev.millrace.processor;

import java.time.Duration;
import java.util.function.LongSupplier;

/** The exponential backoff between a failure of the views and their next start. */
final class RestartBackoff {
    private static final Duration MIN_DELAY = Duration.ofSeconds(1);
    private static final Duration MAX_DELAY = Duration.ofSeconds(30);

    /** A failure this long after a start resets the backoff. */
    private static final Duration STABLE_TIME = Duration.ofMinutes(1);

    private final LongSupplier nanoTime;
    private Duration nextDelay = MIN_DELAY;
    private long startedAt;
    private long restartAt;

    RestartBackoff(LongSupplier nanoTime) {
        this.nanoTime = nanoTime;
        startedAt = nanoTime.getAsLong();
        restartAt = startedAt;
    }

    void onStart() {
        startedAt = nanoTime.getAsLong();
    }

    /** Returns the delay until the next start. */
    Duration onFailure() {
        long now = nanoTime.getAsLong();
        Duration delay = now - startedAt >= STABLE_TIME.toNanos() ? MIN_DELAY : nextDelay;
        Duration doubled = delay.multipliedBy(2);
        nextDelay = doubled.compareTo(MAX_DELAY) < 0 ? doubled : MAX_DELAY;
        restartAt = now + delay.toNanos();
        return delay;
    }

    boolean hasElapsed() {
        return nanoTime.getAsLong() - restartAt >= 0;
    }
}
