package dev.millrace.jobs.scheduler;

import dev.millrace.jobs.transfer.Bookmark;
import dev.millrace.jobs.transfer.Echoes;
import dev.millrace.jobs.transfer.Means;
import dev.millrace.jobs.transfer.Transfer;
import dev.millrace.platform.catalogue.Store;
import dev.millrace.schemas.json.Json;
import dev.millrace.schemas.problem.Problem;
import java.time.Instant;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.atomic.AtomicLong;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** One run of a job on this node, with its record in the history, the log and the metrics. */
final class Run {
    private static final Logger LOG = LoggerFactory.getLogger(Run.class);

    /** Why a run is ended early. */
    enum Stop {
        /** Someone asked, and the history says so. */
        KILLED,
        /** The job was changed, or goes to another node. The next run goes on from the bookmark. */
        INTERRUPTED
    }

    private static final class Stopped extends RuntimeException {
        private static final long serialVersionUID = 1L;
    }

    private final Means means;
    private final Store store;
    private final Job job;
    private final boolean full;
    private final Instant started = Instant.now();
    private final AtomicLong processed = new AtomicLong();
    private final CompletableFuture<Void> ended = new CompletableFuture<>();
    private volatile @Nullable Stop stop;
    private boolean beganSync;

    Run(Means means, Store store, Job job, boolean full) {
        this.means = means;
        this.store = store;
        this.job = job;
        this.full = full;
    }

    boolean full() {
        return full;
    }

    /** Whether the run left a full sync of its own in the bookmark. */
    boolean beganSync() {
        return beganSync;
    }

    boolean stopped() {
        return stop != null;
    }

    void stop(Stop reason) {
        stop = reason;
    }

    CompletableFuture<Void> ended() {
        return ended;
    }

    JobHost.Running status() {
        return new JobHost.Running(
                job.id(),
                job.title(),
                Trigger.jobType(full),
                started.toString(),
                processed.get(),
                means.platform().settings().nodeUrl());
    }

    /** Says whether the source was read to its end. {@code failures} counts the runs before this that failed in a row. */
    boolean execute(Echoes echoes, int failures) {
        String error = "";
        Bookmark bookmark = null;
        try {
            bookmark = new Bookmark(means.writes(), store, job.life());
            new Transfer(means, store, job.plan(), bookmark, echoes, this::check, processed).run(full);
        } catch (Stopped e) {
            error = stop == Stop.KILLED ? "the run was killed" : "the run was interrupted";
        } catch (Problem problem) {
            error = problem.getMessage();
        } catch (RuntimeException | OutOfMemoryError e) {
            LOG.error("The job {} failed unexpectedly", Problem.quote(job.id()), e);
            error = "the hub failed (" + e.getClass().getSimpleName() + "); see its log";
        }
        beganSync = bookmark != null && bookmark.beganSync();
        boolean failed = !error.isEmpty() && stop == null;
        if (failed) {
            LOG.warn(
                    "The job {} of the store {} failed: {}",
                    Problem.quote(job.id()),
                    Problem.quote(store.name()),
                    error);
        }
        count("millrace.job.runs", 1);
        count("millrace.job.failures", failed ? 1 : 0);
        count("millrace.job.entities", processed.get());
        if (bookmark != null && stop != Stop.INTERRUPTED) {
            report(bookmark, error, failed ? failures + 1 : 0);
        }
        return error.isEmpty();
    }

    private void check() {
        if (stop != null) {
            throw new Stopped();
        }
    }

    private void count(String meter, long amount) {
        means.platform()
                .meters()
                .counter(meter, "store", store.name(), "jobId", job.id())
                .increment((double) amount);
    }

    private void report(Bookmark bookmark, String error, int failures) {
        try {
            bookmark.finish(Json.object(
                    "start",
                    started,
                    "end",
                    Instant.now(),
                    "lastError",
                    error,
                    "processed",
                    processed.get(),
                    "jobType",
                    Trigger.jobType(full),
                    "failures",
                    failures));
        } catch (Problem problem) {
            LOG.warn("The run of the job {} could not be recorded: {}", Problem.quote(job.id()), problem.getMessage());
        }
    }
}
