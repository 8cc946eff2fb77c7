package dev.millrace.jobs.scheduler;

import dev.millrace.platform.catalogue.Names;
import dev.millrace.schemas.json.Json;
import dev.millrace.schemas.problem.Problem;
import org.jspecify.annotations.Nullable;

/**
 * One reason for a job to run.
 *
 * @param schedule null for a trigger on change
 * @param dataset the dataset to watch, or {@link #ANY}; empty for a trigger on a schedule
 */
record Trigger(boolean full, @Nullable Schedule schedule, String dataset) {
    static final String ANY = "*";

    static Trigger read(Json.Obj json) {
        for (Json handler : json.array("onerror")) {
            String name = handler.asObject("onError").lowerCased().requiredText("errorhandler");
            if (!name.matches("(?i)log|rerun")) {
                throw Problem.invalid("the error handler " + Problem.quote(name)
                        + " is not supported; a failed run is always logged and tried again");
            }
        }
        boolean full = isFull(json.requiredText("jobtype"));
        String type = json.requiredText("triggertype");
        if (type.equals("cron")) {
            return new Trigger(full, Schedule.parse(json.requiredText("schedule")), "");
        } else if (!type.equals("onchange")) {
            throw Problem.invalid("'triggerType' must be cron or onchange, not " + Problem.quote(type));
        }
        String dataset = json.requiredText("monitoreddataset");
        return new Trigger(full, null, dataset.equals(ANY) ? ANY : Names.check("dataset", dataset));
    }

    static boolean isFull(String jobType) {
        if (!jobType.equals("incremental") && !jobType.equals("fullsync")) {
            throw Problem.invalid("'jobType' must be incremental or fullsync, not " + Problem.quote(jobType));
        }
        return jobType.equals("fullsync");
    }

    static String jobType(boolean full) {
        return full ? "fullsync" : "incremental";
    }
}
