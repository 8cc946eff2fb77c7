package dev.millrace.jobs.source;

import static java.util.Objects.requireNonNullElse;

import dev.millrace.jobs.stage.JobAccess;
import dev.millrace.jobs.stage.JobStage;
import dev.millrace.jobs.stage.JobStageType;
import dev.millrace.platform.catalogue.Catalogue;
import dev.millrace.platform.log.Watermarks;
import dev.millrace.query.read.ReadService;
import dev.millrace.schemas.json.Json;
import dev.millrace.schemas.problem.Problem;
import java.util.List;

/** The changes of several datasets of the job's store, one after another. */
public final class UnionDatasetSource implements JobSource {
    private final DatasetSource datasetSource;

    private final Catalogue catalogue;
    private final ReadService reads;
    private final Watermarks watermarks;

    public UnionDatasetSource(
            DatasetSource datasetSource, Catalogue catalogue, ReadService reads, Watermarks watermarks) {
        this.catalogue = catalogue;
        this.reads = reads;
        this.watermarks = watermarks;
        this.datasetSource = datasetSource;
    }

    @Override
    public String type() {
        return "UnionDatasetSource";
    }

    @Override
    public List<String> members() {
        return List.of("DatasetSources");
    }

    @Override
    public JobStage<SourceReader> configure(Json.Obj members, JobAccess sink) {
        List<Json> datasets = members.array("datasetsources");
        if (datasets.isEmpty()) {
            throw Problem.invalid("'DatasetSources' must list at least one dataset");
        }
        List<DatasetSource.DatasetSelection> selections = datasets.stream()
                .map(dataset -> DatasetSource.DatasetSelection.parse(checkType(dataset), sink))
                .toList();
        List<String> names =
                selections.stream().map(DatasetSource.DatasetSelection::name).toList();
        return new JobStage<>(
                JobAccess.reading(names),
                context -> new UnionReader(
                        datasetSource.open(context, selections, null),
                        reads,
                        watermarks,
                        context.store(),
                        names.stream()
                                .map(name -> catalogue
                                        .stores()
                                        .get(context.store(), name)
                                        .id())
                                .toList()));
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
