package dev.millrace.jobs.scheduler;

import dev.millrace.jobs.checkpoint.JobCheckpoint;
import dev.millrace.jobs.definition.JobDefinition;
import dev.millrace.jobs.definition.JobTrigger;
import dev.millrace.jobs.stage.JobCache;
import dev.millrace.jobs.stage.SinkCheck;
import dev.millrace.platform.catalogue.Store;
import dev.millrace.platform.cluster.PartitionMovedException;
import dev.millrace.platform.runtime.Deadline;
import dev.millrace.platform.runtime.Threads;
import dev.millrace.schemas.json.Json;
import dev.millrace.schemas.problem.Problem;
import java.time.Clock;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.Executor;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Decides when one job runs: for a trigger, for a caller, or as a retry. At most one run is in flight. */
final class JobController {
    private static final Logger LOG = LoggerFactory.getLogger(JobController.class);
    private static final Duration SINK_CHECK_INTERVAL = Duration.ofSeconds(5);

    private final Store store;
    private final JobRunner runner;
    private final DatasetWatcher watcher;
    private final Executor executor;
    private final Clock clock;
    private final RetryBackoff backoff;
    private final JobCache cache = new JobCache();
    private final List<TriggerTimer> timers = new ArrayList<>();
    private final List<DatasetWatcher.DatasetWatch> watches = new ArrayList<>();
    private @Nullable JobDefinition job;
    private @Nullable JobRun run;
    private boolean runPending;
    private boolean fullSyncPending;
    private boolean checkingSink;
    private Instant sinkChecked = Instant.EPOCH;
    /** No run starts while a caller changes the checkpoint. */
    private int checkpointEditors;

    JobController(
            Store store,
            JobRunner runner,
            DatasetWatcher watcher,
            Executor executor,
            Clock clock,
            RetryBackoff backoff) {
        this.store = store;
        this.runner = runner;
        this.watcher = watcher;
        this.executor = executor;
        this.clock = clock;
        this.backoff = backoff;
    }

    Store store() {
        return store;
    }

    synchronized boolean isUpToDate(Json.Obj catalogueEntry) {
        return job != null && job.catalogueEntry().equals(catalogueEntry);
    }

    /** Switches to a definition, or with null releases the job. A run in flight is interrupted. */
    synchronized void setDefinition(@Nullable JobDefinition changed) {
        job = changed;
        timers.clear();
        watches.forEach(DatasetWatcher.DatasetWatch::cancel);
        watches.clear();
        runPending = run != null && changed != null && !changed.paused();
        fullSyncPending = false;
        backoff.skipDelay();
        if (run != null) {
            run.stop(JobRun.StopReason.INTERRUPTED);
        }
        if (changed != null && !changed.paused()) {
            changed.triggers().forEach(this::register);
        }
    }

    private void register(JobTrigger trigger) {
        if (trigger instanceof JobTrigger.CronTrigger cron) {
            timers.add(new TriggerTimer(cron.fullSync(), cron.schedule(), clock.instant()));
        } else if (trigger instanceof JobTrigger.ChangeTrigger change) {
            watches.add(watcher.watch(store, change.dataset(), () -> requestRun(change.fullSync())));
        }
    }

    /** Fires the timers that are due, and starts a retry whose backoff has elapsed. */
    synchronized void tick() {
        Instant now = clock.instant();
        for (TriggerTimer timer : timers) {
            // A full sync is not queued behind another: one that outlasts its period would then run without a break.
            if (timer.fires(now) && (run == null || !run.fullSync() || !timer.fullSync())) {
                requestRun(timer.fullSync());
            }
        }
        startIfPending();
        checkSinkIfDue(now);
    }

    /** Without a change in its source, nothing else would make the job fill a sink that has been created again. */
    private void checkSinkIfDue(Instant now) {
        if (watches.isEmpty()
                || run != null
                || runPending
                || checkingSink
                || Duration.between(sinkChecked, now).abs().compareTo(SINK_CHECK_INTERVAL) < 0) {
            return;
        }
        checkingSink = true;
        executor.execute(() -> {
            boolean replaced = false;
            try {
                replaced = SinkCheck.of(cache).wasReplaced();
            } catch (RuntimeException unreachable) {
                LOG.debug("A job's sink could not be checked: {}", unreachable.toString());
            } finally {
                onSinkChecked(replaced);
            }
        });
    }

    private synchronized void onSinkChecked(boolean replaced) {
        checkingSink = false;
        sinkChecked = clock.instant();
        if (replaced && !watches.isEmpty()) {
            requestRun(false);
        }
    }

    private synchronized void requestRun(boolean fullSync) {
        runPending = true;
        fullSyncPending |= fullSync;
        startIfPending();
    }

    private void startIfPending() {
        if (runPending && run == null && checkpointEditors == 0 && job != null && !job.paused() && backoff.elapsed()) {
            start(job, fullSyncPending);
        }
    }

    /** Starts a run at once, even if the job is paused or backing off. If a run is in flight, this one is queued behind it. */
    synchronized void runNow(boolean fullSync) {
        if (job == null) {
            throw new PartitionMovedException();
        } else if (run == null && checkpointEditors == 0) {
            start(job, fullSync || (fullSyncPending && !job.paused()));
        } else if (job.paused()) {
            throw Problem.conflict("the job " + Problem.quote(job.id()) + " is running already");
        } else {
            requestRun(fullSync);
        }
    }

    private void start(JobDefinition definition, boolean fullSync) {
        JobRun started = new JobRun(store, definition, fullSync, clock.instant());
        int earlierFailures = backoff.consecutiveFailures();
        run = started;
        runPending = false;
        fullSyncPending = false;
        executor.execute(() -> {
            boolean complete = false;
            try {
                complete = runner.execute(started, cache, earlierFailures);
            } finally {
                onRunEnded(started, complete);
            }
        });
    }

    private synchronized void onRunEnded(JobRun ended, boolean complete) {
        run = null;
        sinkChecked = clock.instant();
        if (complete) {
            backoff.onSuccess();
        } else {
            cache.clear();
        }
        if (!complete && !ended.stopRequested()) {
            backoff.onFailure(ended.retryDelay());
            runPending = true;
            // Any run continues a full sync that is in the checkpoint. An unsaved one must be requested again.
            fullSyncPending |= ended.fullSync() && !ended.startedFullSync();
        }
        ended.ended().complete(null);
        startIfPending();
    }

    /** Waits for a run that has been told to stop. */
    void awaitStopped() {
        JobRun stopping;
        synchronized (this) {
            stopping = run != null && run.stopRequested() ? run : null;
        }
        if (stopping != null && !Threads.awaitDone(stopping.ended(), Deadline.REQUEST_TIMEOUT)) {
            throw Problem.unavailable("the run has been told to stop, but is still waiting for Kafka");
        }
    }

    /** Ends the run and the retries, until the next trigger. */
    void kill() {
        editCheckpoint(JobRun.StopReason.KILLED, JobCheckpoint::abandonRequestedFullSync);
    }

    void reset(@Nullable String token) {
        editCheckpoint(JobRun.StopReason.INTERRUPTED, checkpoint -> checkpoint.reset(token));
    }

    private void editCheckpoint(JobRun.StopReason reason, Consumer<JobCheckpoint> edit) {
        JobDefinition definition;
        synchronized (this) {
            if (job == null) {
                throw new PartitionMovedException();
            }
            definition = job;
            checkpointEditors++;
            runPending = reason != JobRun.StopReason.KILLED && (runPending || !watches.isEmpty());
            fullSyncPending &= runPending;
            if (run != null) {
                run.stop(reason);
            }
        }
        try {
            awaitStopped();
            edit.accept(runner.loadCheckpoint(store, definition));
        } finally {
            synchronized (this) {
                checkpointEditors--;
            }
        }
    }

    synchronized Optional<JobHost.RunStatus> runStatus() {
        return Optional.ofNullable(run).map(runner::status);
    }

    synchronized List<JobHost.TriggerStatus> triggerStatuses() {
        JobDefinition definition = job;
        return definition == null
                ? List.of()
                : timers.stream()
                        .map(timer -> new JobHost.TriggerStatus(
                                definition.id(),
                                definition.title(),
                                timer.next().toString(),
                                timer.previous() == null
                                        ? null
                                        : timer.previous().toString()))
                        .toList();
    }
}
