package dev.millrace.jobs.source;

import static java.util.Objects.requireNonNullElse;

import dev.millrace.jobs.stage.JobAccess;
import dev.millrace.jobs.stage.JobContext;
import dev.millrace.jobs.stage.JobStage;
import dev.millrace.platform.catalogue.Catalogue;
import dev.millrace.platform.catalogue.CatalogueSnapshot;
import dev.millrace.platform.catalogue.Store;
import dev.millrace.schemas.json.Json;
import dev.millrace.schemas.problem.Problem;
import dev.millrace.sync.feed.FeedService;
import dev.millrace.sync.feed.FeedStart;
import dev.millrace.web.access.Action;
import dev.millrace.web.access.Caller;
import java.util.List;
import java.util.Set;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/** The merged feed of the job's store: of the named datasets, or of all but the sink and what jobs derive from it. */
public final class MergedSource implements JobSource {
    private final Catalogue catalogue;
    private final FeedService sources;

    public MergedSource(Catalogue catalogue, FeedService sources) {
        this.catalogue = catalogue;
        this.sources = sources;
    }

    @Override
    public String type() {
        return "MergedSource";
    }

    @Override
    public List<String> members() {
        return List.of("Datasets", "SameAs");
    }

    @Override
    public JobStage<SourceReader> configure(Json.Obj members, JobAccess sink) {
        String sameAs = requireNonNullElse(members.text("sameas"), "false");
        if (!sameAs.equals("both") && !sameAs.equals("false")) {
            throw Problem.invalid("'SameAs' must be both or left out, not " + Problem.quote(sameAs));
        }
        List<String> names = members.texts("datasets").stream()
                .map(name -> LocalFeedReader.checkName(name, sink))
                .toList();
        return new JobStage<>(
                JobAccess.reading(names.isEmpty() ? List.of(JobAccess.ALL_DATASETS) : names),
                context -> open(
                        context,
                        names,
                        sameAs.equals("both"),
                        excluding(
                                sink.writes(),
                                names.isEmpty()
                                        ? context.topology().derivedFrom(context.store(), sink.writes())
                                        : Set.of())));
    }

    private SourceReader open(JobContext context, List<String> names, boolean clusters, Caller caller) {
        Store store = context.store();
        Function<FeedStart, FeedService.OpenedFeed> feed = start -> sources.openMerged(
                caller, store, datasetIds(store, names), clusters, start, datasets -> LocalFeedReader.UNUSED_RENDERING);
        return new LocalFeedReader(sources, context, "/merged", List.of(feed));
    }

    /** Null selects all datasets, including any that is created during the read. */
    private long @Nullable [] datasetIds(Store store, List<String> names) {
        CatalogueSnapshot stores = catalogue.stores();
        return names.isEmpty()
                ? null
                : names.stream()
                        .mapToLong(name -> stores.get(store, name).id())
                        .sorted()
                        .distinct()
                        .toArray();
    }

    /** If the merged feed included the job's own output, a value could never be removed. */
    private static Caller excluding(List<String> sinks, Set<String> derived) {
        return new Caller() {
            @Override
            public String name() {
                return "job";
            }

            @Override
            public boolean may(Action action, String store, String dataset) {
                return !sinks.contains(dataset) && !derived.contains(dataset);
            }
        };
    }
}
