package dev.millrace.jobs.scheduler;

import dev.millrace.platform.catalogue.Store;
import dev.millrace.platform.runtime.Threads;
import java.time.Clock;
import java.util.concurrent.Executor;

/** Creates the controllers of this node's jobs, which share one pool of threads for their runs. */
public final class JobControllerFactory {
    private static final int MAX_CONCURRENT_RUNS = 32;

    private final JobRunner runner;
    private final DatasetWatcher watcher;
    private final Clock clock;
    private final Executor executor = Threads.pool("job", MAX_CONCURRENT_RUNS);

    public JobControllerFactory(JobRunner runner, DatasetWatcher watcher, Clock clock) {
        this.runner = runner;
        this.watcher = watcher;
        this.clock = clock;
    }

    JobController create(Store store) {
        return new JobController(store, runner, watcher, executor, clock, new RetryBackoff(System::nanoTime));
    }
}
