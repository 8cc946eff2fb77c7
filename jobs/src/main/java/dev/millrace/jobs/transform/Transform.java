package dev.millrace.jobs.transform;

import dev.millrace.jobs.stage.JobStage;
import dev.millrace.jobs.stage.JobStageType;
import dev.millrace.schemas.json.Json;

/** A type of transform. {@link JobStageType} has the rules for implementations. */
public interface Transform extends JobStageType {
    JobStage<BatchTransformer> configure(Json.Obj members);
}
