package dev.millrace.jobs.stage;

import java.util.function.BooleanSupplier;

/**
 * Tells whether a sink has been replaced since the last run. A sink puts one in the {@link JobCache}, and a job that runs
 * only on changes asks it between runs.
 */
public final class SinkCheck {
    private volatile BooleanSupplier check = () -> false;

    public static SinkCheck of(JobCache cache) {
        return cache.get(SinkCheck.class, SinkCheck::new);
    }

    public void set(BooleanSupplier wasReplaced) {
        check = wasReplaced;
    }

    /** May block, and throws if the sink cannot be reached. */
    public boolean wasReplaced() {
        return check.getAsBoolean();
    }
}
