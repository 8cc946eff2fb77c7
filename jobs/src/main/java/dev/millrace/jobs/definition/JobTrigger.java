package dev.millrace.jobs.definition;

import dev.millrace.jobs.stage.JobAccess;
import dev.millrace.platform.catalogue.CatalogueNames;
import dev.millrace.schemas.json.Json;
import dev.millrace.schemas.problem.Problem;
import java.util.List;

/** One reason for a job to run. */
public sealed interface JobTrigger {
    List<String> MEMBERS = List.of("triggerType", "jobType", "schedule", "monitoredDataset", "onError");

    /** Fires on a schedule. */
    record CronTrigger(boolean fullSync, JobSchedule schedule) implements JobTrigger {}

    /** Fires when a dataset changes, or with {@link JobAccess#ALL_DATASETS} when any dataset of the store does. */
    record ChangeTrigger(boolean fullSync, String dataset) implements JobTrigger {}

    boolean fullSync();

    /** Parses a trigger whose member names are in lower case. */
    static JobTrigger parse(Json.Obj json) {
        for (Json handler : json.array("onerror")) {
            String name = handler.asObject("onError").lowerCased().requiredText("errorhandler");
            if (!name.matches("(?i)log|rerun")) {
                throw Problem.invalid("the error handler " + Problem.quote(name)
                        + " is not supported; a failed run is always logged and tried again");
            }
        }
        boolean fullSync = isFullSync(json.requiredText("jobtype"));
        String type = json.requiredText("triggertype");
        if (type.equals("cron")) {
            return new CronTrigger(fullSync, JobSchedule.parse(json.requiredText("schedule")));
        } else if (!type.equals("onchange")) {
            throw Problem.invalid("'triggerType' must be cron or onchange, not " + Problem.quote(type));
        }
        String dataset = json.requiredText("monitoreddataset");
        return new ChangeTrigger(
                fullSync, dataset.equals(JobAccess.ALL_DATASETS) ? dataset : CatalogueNames.check("dataset", dataset));
    }

    static boolean isFullSync(String jobType) {
        if (!jobType.equals("incremental") && !jobType.equals("fullsync")) {
            throw Problem.invalid("'jobType' must be incremental or fullsync, not " + Problem.quote(jobType));
        }
        return jobType.equals("fullsync");
    }

    static String jobType(boolean fullSync) {
        return fullSync ? "fullsync" : "incremental";
    }
}
