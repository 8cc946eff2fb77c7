package dev.millrace.jobs.scheduler;

import dev.millrace.jobs.stage.JobAccess;
import dev.millrace.platform.catalogue.Store;

/** Reports changes to datasets, for {@code onchange} triggers. */
@FunctionalInterface
public interface DatasetWatcher {
    /** Ends the reports. */
    @FunctionalInterface
    interface DatasetWatch {
        void cancel();
    }

    /**
     * Calls the listener on another thread: once at the start, as a change may have been missed, and then after changes.
     *
     * @param dataset a name, or {@link JobAccess#ALL_DATASETS}
     */
    DatasetWatch watch(Store store, String dataset, Runnable listener);
}
