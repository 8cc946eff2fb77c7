package dev.millrace.jobs.scheduler;

import dev.millrace.jobs.definition.JobDefinition;
import dev.millrace.platform.catalogue.Store;
import java.time.Duration;
import java.time.Instant;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.atomic.AtomicLong;
import org.jspecify.annotations.Nullable;

/** The state of one run, shared between the thread that executes it and those that observe or stop it. */
final class JobRun {
    /** Why a run is ended early. */
    enum StopReason {
        /** A caller asked for it, and the history says so. */
        KILLED,
        /** The job was changed, or moves to another node. The next run continues from the checkpoint. */
        INTERRUPTED
    }

    /** Unwinds a run that has been told to stop. */
    static final class RunStoppedException extends RuntimeException {
        private static final long serialVersionUID = 1L;
    }

    private final Store store;
    private final JobDefinition job;
    private final boolean fullSync;
    private final Instant started;
    private final AtomicLong processed = new AtomicLong();
    private final CompletableFuture<Void> ended = new CompletableFuture<>();
    private volatile @Nullable StopReason stopReason;
    private volatile boolean startedFullSync;
    private volatile Duration retryDelay = Duration.ZERO;

    JobRun(Store store, JobDefinition job, boolean fullSync, Instant started) {
        this.store = store;
        this.job = job;
        this.fullSync = fullSync;
        this.started = started;
    }

    Store store() {
        return store;
    }

    JobDefinition job() {
        return job;
    }

    boolean fullSync() {
        return fullSync;
    }

    Instant started() {
        return started;
    }

    /** The number of source entities that have reached the sink. */
    long processed() {
        return processed.get();
    }

    void addProcessed(long entities) {
        processed.addAndGet(entities);
    }

    /** Whether the run saved the start of a full sync in the checkpoint. */
    boolean startedFullSync() {
        return startedFullSync;
    }

    void markFullSyncStarted() {
        startedFullSync = true;
    }

    /** How long a retry must wait at least. */
    Duration retryDelay() {
        return retryDelay;
    }

    void delayRetry(Duration delay) {
        retryDelay = delay;
    }

    void stop(StopReason reason) {
        stopReason = reason;
    }

    @Nullable
    StopReason stopReason() {
        return stopReason;
    }

    boolean stopRequested() {
        return stopReason != null;
    }

    void throwIfStopRequested() {
        if (stopRequested()) {
            throw new RunStoppedException();
        }
    }

    CompletableFuture<Void> ended() {
        return ended;
    }
}
