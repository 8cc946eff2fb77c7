package dev.millrace.jobs.source;

import dev.millrace.jobs.stage.JobAccess;
import dev.millrace.jobs.stage.JobStage;
import dev.millrace.jobs.stage.JobStageType;
import dev.millrace.platform.catalogue.Catalogue;
import dev.millrace.platform.catalogue.Dataset;
import dev.millrace.platform.catalogue.Store;
import dev.millrace.schemas.json.Json;
import dev.millrace.sync.feed.FeedService;
import dev.millrace.sync.feed.FeedStart;
import dev.millrace.web.access.Caller;
import java.util.List;
import java.util.function.Function;
import java.util.stream.Stream;

/** The changes of one dataset of the job's store. */
public final class DatasetSource implements JobSource {
    static final String TYPE = "DatasetSource";

    private record DatasetSelection(String name, boolean latestOnly) {}

    private final Catalogue catalogue;
    private final FeedService sources;

    public DatasetSource(Catalogue catalogue, FeedService sources) {
        this.catalogue = catalogue;
        this.sources = sources;
    }

    @Override
    public String type() {
        return TYPE;
    }

    @Override
    public JobStage<SourceReader> configure(Json.Obj members, JobAccess sink) {
        return configureAll(Stream.of(members), sink);
    }

    /** Several datasets, which are read one after another. */
    JobStage<SourceReader> configureAll(Stream<Json.Obj> definitions, JobAccess sink) {
        List<DatasetSelection> selections = definitions
                .map(members -> new DatasetSelection(
                        LocalFeedReader.checkName(members.requiredText("name"), sink),
                        JobStageType.flag(members, "latestonly", false)))
                .toList();
        List<String> names = selections.stream().map(DatasetSelection::name).toList();
        return new JobStage<>(
                JobAccess.reading(names),
                context -> new LocalFeedReader(
                        sources,
                        context,
                        String.join("/", names),
                        selections.stream()
                                .map(selection -> feed(context.store(), selection))
                                .toList()));
    }

    private Function<FeedStart, FeedService.OpenedFeed> feed(Store store, DatasetSelection selection) {
        Dataset dataset = catalogue.stores().get(store, selection.name);
        return start -> sources.openDataset(
                Caller.ANYONE, store, dataset, start, () -> LocalFeedReader.UNUSED_RENDERING, selection.latestOnly);
    }
}
