package dev.millrace.jobs.scheduler;

import dev.millrace.jobs.definition.JobSchedule;
import java.time.Duration;
import java.time.Instant;
import java.util.concurrent.ThreadLocalRandom;
import org.jspecify.annotations.Nullable;

/** Tracks when one cron trigger fires. */
final class TriggerTimer {
    private static final long MAX_JITTER_MILLIS = 1_000;

    /** Rescheduling after a smaller correction of the clock could fire twice for the same time. */
    private static final Duration MIN_CLOCK_STEP = Duration.ofMinutes(1);

    private final boolean fullSync;
    private final JobSchedule schedule;
    private Instant scheduledAt;
    private Instant next;
    private Instant due;
    private @Nullable Instant previous;

    TriggerTimer(boolean fullSync, JobSchedule schedule, Instant now) {
        this.fullSync = fullSync;
        this.schedule = schedule;
        scheduleFor(schedule.after(now), now);
    }

    /** Whether the trigger fires now. If the clock was set back, the timer is rescheduled from the new time. */
    boolean fires(Instant now) {
        if (now.isBefore(scheduledAt.minus(MIN_CLOCK_STEP))) {
            scheduleFor(schedule.after(now), now);
        }
        if (now.isBefore(due)) {
            return false;
        }
        previous = next;
        Instant following = schedule.after(next);
        scheduleFor(following.isAfter(now) ? following : schedule.after(now), now);
        return true;
    }

    /** Hubs that pulled from each other in lockstep could swap two versions for ever, so each firing gets a random delay. */
    private void scheduleFor(Instant time, Instant now) {
        long jitter = Math.min(MAX_JITTER_MILLIS, Duration.between(now, time).toMillis() / 2);
        scheduledAt = now;
        next = time;
        due = time.plusMillis(ThreadLocalRandom.current().nextLong(jitter + 1));
    }

    boolean fullSync() {
        return fullSync;
    }

    Instant next() {
        return next;
    }

    @Nullable
    Instant previous() {
        return previous;
    }
}
