package dev.millrace.ingest.writer;

import java.time.Clock;
import java.time.Instant;
import java.util.concurrent.TimeUnit;

/** Gives a writer's timestamps, in nanoseconds since the epoch. They increase even if the wall clock goes back. */
final class WriterClock {

    private final Clock wallClock;
    private long last;

    WriterClock(Clock wallClock) {
        this.wallClock = wallClock;
    }

    /** The timestamp for the next write: the wall clock, but later than every timestamp given or seen so far. */
    long next() {
        last = Math.max(last + 1, wallTime());
        return last;
    }

    /** Makes every later timestamp greater than this one. */
    void advanceTo(long timestamp) {
        last = Math.max(last, timestamp);
    }

    long last() {
        return last;
    }

    long wallTime() {
        Instant now = wallClock.instant();
        return TimeUnit.SECONDS.toNanos(now.getEpochSecond()) + now.getNano();
    }
}
