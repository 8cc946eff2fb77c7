package dev.millrace.jobs.scheduler;

import dev.millrace.jobs.transfer.Bookmark;
import dev.millrace.jobs.transfer.Echoes;
import dev.millrace.jobs.transfer.Means;
import dev.millrace.platform.catalogue.Store;
import dev.millrace.platform.cluster.Moved;
import dev.millrace.platform.runtime.Deadline;
import dev.millrace.platform.runtime.Threads;
import dev.millrace.schemas.json.Json;
import dev.millrace.schemas.problem.Problem;
import dev.millrace.sync.log.Tail;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.Executor;
import java.util.function.Consumer;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** Decides when one job runs: one run at a time, for its triggers, for a caller, or again after a failure. */
final class Operator {
    private static final long FIRST_BACK_OFF_MILLIS = 250;
    private static final long LONGEST_BACK_OFF_MILLIS = 30_000;

    private final Means means;
    private final Tail tail;
    private final Executor runs;
    private final Store store;
    private final Echoes echoes;
    private final List<TriggerTimer> timers = new ArrayList<>();
    private final List<Watch> watches = new ArrayList<>();
    private @Nullable Job job;
    private @Nullable Run run;
    private boolean wanted;
    private boolean wantedFull;
    /** While callers change the bookmark, no run starts. */
    private int holds;

    private int failures;
    private Deadline backOff = Deadline.after(Duration.ZERO);

    Operator(Means means, Tail tail, Executor runs, Store store) {
        this.means = means;
        this.tail = tail;
        this.runs = runs;
        this.store = store;
        this.echoes = new Echoes(means);
    }

    Store store() {
        return store;
    }

    synchronized boolean follows(Json.Obj entry) {
        return job != null && job.entry().equals(entry);
    }

    /** Takes up a definition, or with null lets the job go. */
    synchronized void define(@Nullable Job changed) {
        job = changed;
        timers.clear();
        watches.forEach(Watch::close);
        watches.clear();
        wanted = run != null && changed != null && !changed.paused();
        wantedFull = false;
        backOff = Deadline.after(Duration.ZERO);
        if (run != null) {
            run.stop(Run.Stop.INTERRUPTED);
        }
        for (Trigger trigger : changed == null || changed.paused() ? List.<Trigger>of() : changed.triggers()) {
            if (trigger.schedule() != null) {
                TriggerTimer timer = new TriggerTimer(trigger.full(), trigger.schedule(), Instant.now());
                timers.add(timer);
            } else {
                watches.add(new Watch(means.platform(), tail, store, trigger.dataset(), () -> want(trigger.full())));
            }
        }
        watches.forEach(Watch::start);
    }

    synchronized void tick(Instant now) {
        for (TriggerTimer timer : timers) {
            if (timer.fires(now)) {
                // A full sync that outlasts its period would otherwise leave no time between two.
                if (run == null || !run.full() || !timer.full()) {
                    want(timer.full());
                }
            }
        }
        startIfWanted();
    }

    private synchronized void want(boolean full) {
        wanted = true;
        wantedFull |= full;
        startIfWanted();
    }

    private void startIfWanted() {
        if (wanted && run == null && holds == 0 && job != null && !job.paused() && backOff.passed()) {
            start(job, wantedFull);
        }
    }

    /** A caller's run starts at once, even if the job is paused or backing off. One that finds another follows it. */
    synchronized void runNow(boolean full) {
        if (job == null) {
            throw new Moved();
        } else if (run == null && holds == 0) {
            start(job, full || (wantedFull && !job.paused()));
        } else if (job.paused()) {
            throw Problem.conflict("the job " + Problem.quote(job.id()) + " is running already");
        } else {
            want(full);
        }
    }

    private void start(Job defined, boolean full) {
        Run started = new Run(means, store, defined, full);
        int failedBefore = failures;
        run = started;
        wanted = false;
        wantedFull = false;
        runs.execute(() -> {
            boolean complete = false;
            try {
                complete = started.execute(echoes, failedBefore);
            } finally {
                ended(started, complete);
            }
        });
    }

    private synchronized void ended(Run ended, boolean complete) {
        run = null;
        if (complete) {
            failures = 0;
        } else {
            echoes.forget();
        }
        if (!complete && !ended.stopped()) {
            backOff = Deadline.after(Duration.ofMillis(
                    Math.min(LONGEST_BACK_OFF_MILLIS, FIRST_BACK_OFF_MILLIS << Math.min(failures++, 16))));
            // A full sync goes on from its bookmark, unless it failed before it had one.
            wanted = true;
            wantedFull |= ended.full() && !ended.beganSync();
        }
        ended.ended().complete(null);
        startIfWanted();
    }

    /** Waits for a run that has been told to stop. */
    void awaitStopped() {
        Run stopping;
        synchronized (this) {
            stopping = run != null && run.stopped() ? run : null;
        }
        if (stopping != null && !Threads.done(stopping.ended(), Deadline.PATIENCE)) {
            throw Problem.unavailable("the run has been told to stop, but is still waiting for Kafka");
        }
    }

    /** Ends the run and the retries, until the next trigger. */
    void kill() {
        betweenRuns(Run.Stop.KILLED, Bookmark::giveUpSync);
    }

    void reset(String token) {
        betweenRuns(Run.Stop.INTERRUPTED, bookmark -> bookmark.reset(token));
    }

    private void betweenRuns(Run.Stop reason, Consumer<Bookmark> change) {
        String life;
        synchronized (this) {
            if (job == null) {
                throw new Moved();
            }
            life = job.life();
            holds++;
            wanted = reason != Run.Stop.KILLED && (wanted || !watches.isEmpty());
            wantedFull &= wanted;
            if (run != null) {
                run.stop(reason);
            }
        }
        try {
            awaitStopped();
            change.accept(new Bookmark(means.writes(), store, life));
        } finally {
            synchronized (this) {
                holds--;
            }
        }
    }

    synchronized Stream<JobHost.Running> running() {
        return Stream.ofNullable(run).map(Run::status);
    }

    synchronized List<JobHost.Firing> firings() {
        Job defined = job;
        return defined == null
                ? List.of()
                : timers.stream()
                        .map(timer -> new JobHost.Firing(
                                defined.id(),
                                defined.title(),
                                timer.next().toString(),
                                timer.previous() == null
                                        ? null
                                        : timer.previous().toString()))
                        .toList();
    }
}
