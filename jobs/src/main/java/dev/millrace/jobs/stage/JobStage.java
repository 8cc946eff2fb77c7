package dev.millrace.jobs.stage;

import java.util.function.Function;

/**
 * A source, transform or sink whose members have been validated.
 *
 * @param opener called once for each run, which closes the result
 */
public record JobStage<T>(JobAccess access, Function<JobContext, T> opener) {
    public T open(JobContext context) {
        return opener.apply(context);
    }
}
