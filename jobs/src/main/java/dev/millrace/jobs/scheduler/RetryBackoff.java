package dev.millrace.jobs.scheduler;

import java.time.Duration;
import java.util.concurrent.TimeUnit;
import java.util.function.LongSupplier;

/** Exponential backoff between the failed runs of a job. It uses monotonic time, so a step of the clock does not affect it. */
final class RetryBackoff {
    private static final long INITIAL_DELAY_MILLIS = 250;
    private static final long MAX_DELAY_MILLIS = 30_000;

    private final LongSupplier nanoTime;
    private int failures;
    private long retryAt;

    RetryBackoff(LongSupplier nanoTime) {
        this.nanoTime = nanoTime;
        this.retryAt = nanoTime.getAsLong();
    }

    int consecutiveFailures() {
        return failures;
    }

    boolean elapsed() {
        return nanoTime.getAsLong() - retryAt >= 0;
    }

    void onFailure(Duration atLeast) {
        long delay = Math.min(MAX_DELAY_MILLIS, INITIAL_DELAY_MILLIS << Math.min(failures++, 16));
        retryAt = nanoTime.getAsLong() + TimeUnit.MILLISECONDS.toNanos(Math.max(delay, atLeast.toMillis()));
    }

    void onSuccess() {
        failures = 0;
    }

    /** Allows a retry at once. The failures still count. */
    void skipDelay() {
        retryAt = nanoTime.getAsLong();
    }
}
