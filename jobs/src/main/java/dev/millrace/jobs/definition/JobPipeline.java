package dev.millrace.jobs.definition;

import dev.millrace.jobs.sink.SinkWriter;
import dev.millrace.jobs.source.SourceReader;
import dev.millrace.jobs.stage.JobAccess;
import dev.millrace.jobs.stage.JobStage;
import dev.millrace.jobs.transform.BatchTransformer;
import org.jspecify.annotations.Nullable;

/** The stages of a job, ready to be opened for a run. */
public record JobPipeline(
        JobStage<SourceReader> source,
        @Nullable JobStage<BatchTransformer> transform,
        JobStage<SinkWriter> sink,
        int batchSize,
        @Nullable Double maxDeleted) {
    /** What the stages touch together. */
    public JobAccess access() {
        return source.access()
                .plus(transform == null ? JobAccess.NONE : transform.access())
                .plus(sink.access());
    }
}
