package dev.millrace.jobs.source;

import dev.millrace.ingest.core.Origin;
import dev.millrace.jobs.stage.EntityConsumer;
import dev.millrace.jobs.stage.JobAccess;
import dev.millrace.jobs.stage.JobContext;
import dev.millrace.platform.catalogue.CatalogueNames;
import dev.millrace.schemas.problem.Problem;
import dev.millrace.schemas.wire.Encoded;
import dev.millrace.schemas.wire.Rendering;
import dev.millrace.sync.feed.FeedCursor;
import dev.millrace.sync.feed.FeedService;
import dev.millrace.sync.feed.FeedSource;
import dev.millrace.sync.feed.FeedStart;
import java.util.ArrayList;
import java.util.List;
import java.util.function.Function;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;

/** Reads feeds of this hub, one after another. Its token is the feeds' tokens, separated by commas. */
final class LocalFeedReader implements SourceReader {
    /** Opening a feed takes a rendering, but a job reads the stored form. */
    static final Rendering UNUSED_RENDERING = Rendering.expanded(Rendering.Format.UDA);

    private final FeedService sources;
    private final JobContext context;
    private final String identity;
    private final List<Function<FeedStart, FeedService.OpenedFeed>> feeds;

    LocalFeedReader(
            FeedService sources,
            JobContext context,
            String identity,
            List<Function<FeedStart, FeedService.OpenedFeed>> feeds) {
        this.sources = sources;
        this.context = context;
        this.identity = identity;
        this.feeds = feeds;
    }

    /** Validates the name of a dataset to read. */
    static String checkName(String dataset, JobAccess sink) {
        if (sink.writes().contains(dataset)) {
            throw Problem.invalid(
                    "the dataset " + Problem.quote(dataset) + " is also the sink, so the job would feed itself");
        }
        return CatalogueNames.check("dataset", dataset);
    }

    @Override
    public String identity() {
        return identity;
    }

    @Override
    public boolean replaysEverything() {
        return true;
    }

    @Override
    public PageEnd readPage(@Nullable String token, EntityConsumer entities, Runnable onReset) {
        String[] tokens = token == null ? new String[0] : token.split(",", -1);
        List<FeedCursor> cursors = new ArrayList<>();
        for (int i = 0; i < feeds.size(); i++) {
            FeedService.OpenedFeed opened =
                    feeds.get(i).apply(FeedStart.at(i < tokens.length && !tokens[i].isEmpty() ? tokens[i] : null));
            if (opened.reset()) {
                onReset.run();
                return readPage(null, entities, onReset);
            }
            cursors.add(opened.cursor());
        }
        FeedSource.FeedEntitySink page = new FeedSource.FeedEntitySink() {
            private long count;
            private long bytes;

            @Override
            public void entity(Encoded entity, @Nullable Origin origin) {
                count++;
                bytes += entity.size();
                entities.accept(entity, origin);
            }

            @Override
            public boolean full() {
                return context.isBatchFull(count, bytes);
            }
        };
        cursors.forEach(cursor -> cursor.read(page));
        // A version that was skipped has a later one, which a full sync must see before it ends.
        boolean last = cursors.stream()
                .allMatch(cursor -> cursor.atEnd() && !(cursor.source().skipsSuperseded() && sources.extend(cursor)));
        return new PageEnd(cursors.stream().map(FeedCursor::token).collect(Collectors.joining(",")), last);
    }
}
