package dev.millrace.jobs.source;

import static java.util.Objects.requireNonNullElse;

import dev.millrace.jobs.stage.JobAccess;
import dev.millrace.jobs.stage.JobStage;
import dev.millrace.jobs.stage.JobStageType;
import dev.millrace.schemas.json.Json;
import dev.millrace.schemas.problem.Problem;
import java.util.List;

/** The changes of several datasets of the job's store, one after another. */
public final class UnionDatasetSource implements JobSource {
    private final DatasetSource datasetSource;

    public UnionDatasetSource(DatasetSource datasetSource) {
        this.datasetSource = datasetSource;
    }

    @Override
    public String type() {
        return "UnionDatasetSource";
    }

    @Override
    public JobStage<SourceReader> configure(Json.Obj members, JobAccess sink) {
        List<Json> datasets = members.array("datasetsources");
        if (datasets.isEmpty()) {
            throw Problem.invalid("'DatasetSources' must list at least one dataset");
        }
        return datasetSource.configureAll(datasets.stream().map(UnionDatasetSource::checkType), sink);
    }

    private static Json.Obj checkType(Json dataset) {
        Json.Obj members = dataset.asObject("DatasetSources").lowerCased();
        String type = requireNonNullElse(members.text("type"), DatasetSource.TYPE);
        if (!type.equals(DatasetSource.TYPE)) {
            throw JobStageType.unsupported(type, DatasetSource.TYPE + " in a union");
        }
        return members;
    }
}
