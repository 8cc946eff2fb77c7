package dev.millrace.platform.runtime;

import java.time.Duration;

/** A point in monotonic time after which waiting stops. */
public record Deadline(long nanos) {
    /** How long a request waits for Kafka or for the views before it fails with 503. */
    public static final Duration REQUEST_TIMEOUT = Duration.ofSeconds(10);

    public static Deadline after(Duration time) {
        return new Deadline(System.nanoTime() + time.toNanos());
    }

    public boolean isExpired() {
        return System.nanoTime() - nanos >= 0;
    }

    public Duration remaining() {
        return Duration.ofNanos(Math.max(0, nanos - System.nanoTime()));
    }
}
