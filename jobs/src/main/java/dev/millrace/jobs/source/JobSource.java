package dev.millrace.jobs.source;

import dev.millrace.jobs.stage.JobAccess;
import dev.millrace.jobs.stage.JobStage;
import dev.millrace.jobs.stage.JobStageType;
import dev.millrace.schemas.json.Json;

/** A type of source. {@link JobStageType} has the rules for implementations. */
public interface JobSource extends JobStageType {
    /** {@code sink} is what the job's sink touches, so that a source can avoid reading the job's own output. */
    JobStage<SourceReader> configure(Json.Obj members, JobAccess sink);
}
