package dev.millrace.jobs.scheduler;

import java.time.Duration;
import java.time.Instant;
import java.util.concurrent.ThreadLocalRandom;
import org.jspecify.annotations.Nullable;

/** A cron trigger and its times. */
final class TriggerTimer {
    private static final long MAX_JITTER_MILLIS = 1_000;

    /** After a smaller correction of the clock, starting over could fire twice for one time. */
    private static final Duration MIN_CLOCK_STEP = Duration.ofMinutes(1);

    private final boolean full;
    private final Schedule schedule;
    private Instant planned;
    private Instant next;
    private Instant due;
    private @Nullable Instant previous;

    TriggerTimer(boolean full, Schedule schedule, Instant now) {
        this.full = full;
        this.schedule = schedule;
        plan(schedule.after(now), now);
    }

    /** Whether the trigger fires now. After the clock was set back it counts from the new time, and does not wait for the old. */
    boolean fires(Instant now) {
        if (now.isBefore(planned.minus(MIN_CLOCK_STEP))) {
            plan(schedule.after(now), now);
        }
        if (now.isBefore(due)) {
            return false;
        }
        previous = next;
        Instant following = schedule.after(next);
        plan(following.isAfter(now) ? following : schedule.after(now), now);
        return true;
    }

    /** Hubs that pulled from each other in lockstep could swap two versions for ever, so each firing is a little late. */
    private void plan(Instant time, Instant now) {
        long jitter = Math.min(MAX_JITTER_MILLIS, Duration.between(now, time).toMillis() / 2);
        planned = now;
        next = time;
        due = time.plusMillis(ThreadLocalRandom.current().nextLong(jitter + 1));
    }

    boolean full() {
        return full;
    }

    Instant next() {
        return next;
    }

    @Nullable
    Instant previous() {
        return previous;
    }
}
