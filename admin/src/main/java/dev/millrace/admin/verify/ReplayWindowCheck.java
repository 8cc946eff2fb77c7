package dev.millrace.admin.verify;

import dev.millrace.platform.catalogue.Dataset;
import java.time.Clock;
import java.time.Duration;
import java.util.concurrent.TimeUnit;
import java.util.function.LongSupplier;

/**
 * Tells which versions compaction cannot have removed from a dataset's topic. A false positive would make a repair overwrite
 * real history, so the check applies the topic's own setting as well as the dataset's, and allows clocks to be a day apart.
 */
final class ReplayWindowCheck {
    private static final long CLOCK_MARGIN_MILLIS = Duration.ofDays(1).toMillis();
    private static final long NOT_FETCHED = -1;

    private final LongSupplier fetchCompactionLag;
    private final Clock clock;
    private final Dataset dataset;
    private final long clockLeadMillis;
    private long compactionLagMillis = NOT_FETCHED;

    /** A cluster that refuses future timestamps gets earlier ones, by up to {@code clockLeadMillis}, and compacts sooner. */
    ReplayWindowCheck(Dataset dataset, long clockLeadMillis, LongSupplier fetchCompactionLag, Clock clock) {
        this.clockLeadMillis = clockLeadMillis;
        this.fetchCompactionLag = fetchCompactionLag;
        this.clock = clock;
        this.dataset = dataset;
    }

    /** Call this after the topic has been read. */
    boolean covers(long recorded) {
        long age = Math.max(0, clock.millis() - TimeUnit.NANOSECONDS.toMillis(recorded) + clockLeadMillis);
        long needed = age + CLOCK_MARGIN_MILLIS;
        if (needed >= dataset.options().replayWindow().toMillis()) {
            return false;
        }
        if (compactionLagMillis == NOT_FETCHED) {
            compactionLagMillis = fetchCompactionLag.getAsLong();
        }
        return needed < compactionLagMillis;
    }
}
