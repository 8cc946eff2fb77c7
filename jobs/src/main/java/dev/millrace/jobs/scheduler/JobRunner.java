package dev.millrace.jobs.scheduler;

import static java.util.Objects.requireNonNullElse;

import dev.millrace.jobs.checkpoint.CheckpointStore;
import dev.millrace.jobs.checkpoint.JobCheckpoint;
import dev.millrace.jobs.definition.JobDefinition;
import dev.millrace.jobs.definition.JobPipeline;
import dev.millrace.jobs.definition.JobTrigger;
import dev.millrace.jobs.outbound.OutboundClient;
import dev.millrace.jobs.sink.SinkWriter;
import dev.millrace.jobs.source.SourceReader;
import dev.millrace.jobs.stage.JobCache;
import dev.millrace.jobs.stage.JobContext;
import dev.millrace.jobs.stage.JobStage;
import dev.millrace.jobs.stage.JobTopology;
import dev.millrace.jobs.stage.Replication;
import dev.millrace.jobs.transfer.TransferLoop;
import dev.millrace.jobs.transform.BatchTransformer;
import dev.millrace.platform.catalogue.Store;
import dev.millrace.platform.memory.MemoryBudget;
import dev.millrace.platform.memory.MemoryLease;
import dev.millrace.schemas.json.Json;
import dev.millrace.schemas.problem.Problem;
import io.micrometer.core.instrument.MeterRegistry;
import java.time.Clock;
import java.time.Duration;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Executes runs, and records each in the job's history, the log and the metrics. */
public final class JobRunner {
    private static final Logger LOG = LoggerFactory.getLogger(JobRunner.class);

    private final CheckpointStore checkpoints;
    private final Runnable syncCatalogue;
    private final MeterRegistry meters;
    private final Clock clock;
    private final JobTopology topology;
    private final String nodeUrl;

    /** {@code syncCatalogue} runs before the stages are opened, so that they find every dataset and login created so far. */
    public JobRunner(
            CheckpointStore checkpoints,
            Runnable syncCatalogue,
            JobTopology topology,
            MeterRegistry meters,
            Clock clock,
            String nodeUrl) {
        this.checkpoints = checkpoints;
        this.syncCatalogue = syncCatalogue;
        this.meters = meters;
        this.topology = topology;
        this.clock = clock;
        this.nodeUrl = nodeUrl;
    }

    JobCheckpoint loadCheckpoint(Store store, JobDefinition job) {
        return JobCheckpoint.load(checkpoints, store, job.instanceId());
    }

    JobHost.RunStatus status(JobRun run) {
        return new JobHost.RunStatus(
                run.job().id(),
                run.job().title(),
                JobTrigger.jobType(run.fullSync()),
                run.started().toString(),
                run.processed(),
                nodeUrl);
    }

    /** Returns whether the source was read to its end. {@code earlierFailures} counts consecutive failed runs before this. */
    boolean execute(JobRun run, JobCache cache, int earlierFailures) {
        String jobId = Problem.quote(run.job().id());
        String error = null;
        JobCheckpoint checkpoint = null;
        Replication replication = null;
        try {
            checkpoint = loadCheckpoint(run.store(), run.job());
            JobCheckpoint loaded = checkpoint;
            Replication ends = new Replication(
                    topology,
                    run.store(),
                    run.job().json(),
                    loaded,
                    run.job().pipeline().transform() != null);
            replication = ends;
            try (MemoryLease lease = MemoryBudget.ofProcess()
                    .open(MemoryLease.LeaseKind.JOB, run.store().name() + "/jobs")) {
                lease.run(() -> transfer(run, loaded, cache, ends));
            }
        } catch (JobRun.RunStoppedException e) {
            error = run.stopReason() == JobRun.StopReason.KILLED ? "the run was killed" : "the run was interrupted";
        } catch (Problem problem) {
            error = problem.getMessage();
            if (problem.details().get(OutboundClient.RETRY_DETAIL) instanceof Duration delay) {
                run.delayRetry(delay);
            }
        } catch (RuntimeException | OutOfMemoryError e) {
            LOG.error("The job {} failed unexpectedly", jobId, e);
            error = "the hub failed (" + e.getClass().getSimpleName() + "); see its log";
        }
        if (checkpoint != null && checkpoint.startedFullSync()) {
            run.markFullSyncStarted();
        }
        boolean failed = error != null && !run.stopRequested();
        if (failed) {
            LOG.warn(
                    "The job {} of the store {} failed: {}",
                    jobId,
                    Problem.quote(run.store().name()),
                    error);
        }
        count(run, "millrace.job.runs", 1);
        count(run, "millrace.job.failures", failed ? 1 : 0);
        count(run, "millrace.job.entities", run.processed());
        count(run, "millrace.job.conflicts", replication == null ? 0 : replication.conflicts());
        if (checkpoint != null && run.stopReason() != JobRun.StopReason.INTERRUPTED) {
            saveHistory(
                    run,
                    checkpoint,
                    error,
                    failed ? earlierFailures + 1 : 0,
                    replication == null ? 0 : replication.outdated());
        }
        return error == null;
    }

    private void transfer(JobRun run, JobCheckpoint checkpoint, JobCache cache, Replication replication) {
        syncCatalogue.run();
        JobPipeline pipeline = run.job().pipeline();
        JobContext context = new JobContext(
                run.store(),
                run.job().id(),
                pipeline.batchSize(),
                pipeline.maxDeleted(),
                checkpoint,
                cache,
                topology,
                replication,
                run::throwIfStopRequested);
        JobStage<BatchTransformer> transform = pipeline.transform();
        try (SourceReader source = pipeline.source().open(context);
                BatchTransformer transformer = transform == null ? null : transform.open(context);
                SinkWriter sink = pipeline.sink().open(context)) {
            new TransferLoop(context, source, transformer, sink, run::addProcessed).run(run.fullSync());
        }
    }

    private void count(JobRun run, String meter, long amount) {
        meters.counter(meter, "store", run.store().name(), "jobId", run.job().id())
                .increment((double) amount);
    }

    private void saveHistory(
            JobRun run, JobCheckpoint checkpoint, @Nullable String error, int failures, long outdated) {
        try {
            checkpoint.saveLastRun(Json.object(
                    "start",
                    run.started(),
                    "end",
                    clock.instant(),
                    "lastError",
                    requireNonNullElse(error, ""),
                    "processed",
                    run.processed(),
                    "jobType",
                    JobTrigger.jobType(run.fullSync()),
                    "failures",
                    failures,
                    "conflicts",
                    checkpoint.conflicts(),
                    "outdated",
                    outdated,
                    "twoWay",
                    checkpoint.peers().twoWay()));
        } catch (Problem problem) {
            LOG.warn(
                    "The run of the job {} could not be recorded: {}",
                    Problem.quote(run.job().id()),
                    problem.getMessage());
        }
    }
}
