package dev.millrace.jobs.source;

import dev.millrace.jobs.stage.JobAccess;
import dev.millrace.jobs.stage.JobContext;
import dev.millrace.jobs.stage.JobStage;
import dev.millrace.jobs.stage.JobStageType;
import dev.millrace.platform.catalogue.Catalogue;
import dev.millrace.platform.catalogue.Dataset;
import dev.millrace.platform.catalogue.Peer;
import dev.millrace.platform.catalogue.PeerLinks;
import dev.millrace.platform.catalogue.Store;
import dev.millrace.schemas.json.Json;
import dev.millrace.sync.feed.FeedService;
import dev.millrace.sync.feed.FeedStart;
import dev.millrace.web.access.Caller;
import java.util.List;
import java.util.function.Function;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;

/** The changes of one dataset of the job's store. */
public final class DatasetSource implements JobSource {
    static final String TYPE = "DatasetSource";

    /** One dataset to read. */
    record DatasetSelection(String name, boolean latestOnly) {
        static DatasetSelection parse(Json.Obj members, JobAccess sink) {
            return new DatasetSelection(
                    LocalFeedReader.checkName(members.requiredText("name"), sink),
                    JobStageType.flag(members, "latestonly", false));
        }
    }

    private final Catalogue catalogue;
    private final FeedService sources;
    private final PeerLinks peers;

    public DatasetSource(Catalogue catalogue, FeedService sources, PeerLinks peers) {
        this.catalogue = catalogue;
        this.sources = sources;
        this.peers = peers;
    }

    @Override
    public String type() {
        return TYPE;
    }

    @Override
    public List<String> members() {
        return List.of("Name", "LatestOnly");
    }

    @Override
    public JobStage<SourceReader> configure(Json.Obj members, JobAccess sink) {
        DatasetSelection selection = DatasetSelection.parse(members, sink);
        return new JobStage<>(JobAccess.reading(List.of(selection.name)), context -> {
            Peer peer = peers.describe(context.store(), catalogue.stores().get(context.store(), selection.name), null);
            context.replication().setSource(peer, selection.name);
            return open(context, List.of(selection), peer.dataset());
        });
    }

    /** Reads the datasets one after another. */
    SourceReader open(JobContext context, List<DatasetSelection> selections, @Nullable String originName) {
        return new LocalFeedReader(
                sources,
                context,
                selections.stream().map(DatasetSelection::name).collect(Collectors.joining("/")),
                selections.stream()
                        .map(selection -> feed(context.store(), selection, originName))
                        .toList());
    }

    private Function<FeedStart, FeedService.OpenedFeed> feed(
            Store store, DatasetSelection selection, @Nullable String originName) {
        Dataset dataset = catalogue.stores().get(store, selection.name);
        return start -> sources.openDataset(
                Caller.ANYONE,
                store,
                dataset,
                start,
                () -> LocalFeedReader.UNUSED_RENDERING,
                selection.latestOnly,
                originName);
    }
}
