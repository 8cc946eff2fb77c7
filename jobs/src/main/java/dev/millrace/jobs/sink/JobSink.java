package dev.millrace.jobs.sink;

import dev.millrace.jobs.stage.JobStage;
import dev.millrace.jobs.stage.JobStageType;
import dev.millrace.schemas.json.Json;

/** A type of sink. {@link JobStageType} has the rules for implementations. */
public interface JobSink extends JobStageType {
    JobStage<SinkWriter> configure(Json.Obj members);
}
