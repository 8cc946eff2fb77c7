package dev.millrace.jobs.transfer;

import dev.millrace.platform.catalogue.Dataset;
import dev.millrace.platform.catalogue.Store;
import dev.millrace.platform.catalogue.Stores;
import dev.millrace.schemas.wire.Encoded;
import dev.millrace.schemas.wire.Rendering;
import dev.millrace.sync.feed.Cursor;
import dev.millrace.sync.feed.Source;
import dev.millrace.sync.feed.Sources;
import dev.millrace.sync.feed.Start;
import dev.millrace.web.access.Action;
import dev.millrace.web.access.Caller;
import java.util.ArrayList;
import java.util.List;
import java.util.function.Consumer;
import java.util.function.Function;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/** Feeds of this hub. The token of several is theirs, with commas between. */
final class LocalInlet implements Inlet {
    private static final Rendering UNUSED = Rendering.expanded(Rendering.Format.UDA);

    private final Sources sources;
    private final String identity;
    private final List<Function<Start, Sources.Opened>> feeds;
    private final int batchSize;

    private LocalInlet(Means means, String identity, List<Function<Start, Sources.Opened>> feeds, int batchSize) {
        this.sources = means.sources();
        this.identity = identity;
        this.feeds = feeds;
        this.batchSize = batchSize;
    }

    static Inlet datasets(Means means, Store store, Plan.FromDatasets from, int batchSize) {
        List<Function<Start, Sources.Opened>> feeds = new ArrayList<>();
        for (Plan.Member member : from.members()) {
            Dataset dataset = means.platform().catalogue().stores().get(store, member.name());
            feeds.add(start ->
                    means.sources().dataset(Caller.ANYONE, store, dataset, start, () -> UNUSED, member.latestOnly()));
        }
        return new LocalInlet(
                means,
                String.join("/", from.members().stream().map(Plan.Member::name).toList()),
                feeds,
                batchSize);
    }

    static Inlet merged(Means means, Store store, Plan.FromMerged from, Plan plan) {
        Function<Start, Sources.Opened> feed = start -> {
            Stores stores = means.platform().catalogue().stores();
            Stream<Dataset> named = from.names().stream().map(name -> stores.get(store, name));
            // All are named by none, which lets a dataset that is created during the read join in.
            long[] only = !from.names().isEmpty()
                    ? named.mapToLong(Dataset::id).sorted().distinct().toArray()
                    : null;
            return means.sources().merged(allBut(plan.sink()), store, only, from.clusters(), start, datasets -> UNUSED);
        };
        return new LocalInlet(means, "/merged", List.of(feed), plan.batchSize());
    }

    /** A merged feed that took in its own sink would never lose a value. */
    private static Caller allBut(Plan.To sink) {
        return new Caller() {
            @Override
            public String name() {
                return "job";
            }

            @Override
            public boolean may(Action action, String store, String dataset) {
                return !sink.equals(new Plan.ToDataset(dataset));
            }
        };
    }

    @Override
    public String identity() {
        return identity;
    }

    @Override
    public Intake read(String token, Consumer<Encoded> entities, Runnable onReset) {
        String[] given = token.split(",", -1);
        List<Cursor> cursors = new ArrayList<>();
        for (int i = 0; i < feeds.size(); i++) {
            Sources.Opened opened =
                    feeds.get(i).apply(Start.at(i < given.length && !given[i].isEmpty() ? given[i] : null));
            if (opened.reset()) {
                onReset.run();
                return read("", entities, onReset);
            }
            cursors.add(opened.cursor());
        }
        Source.EntitySink sink = new Source.EntitySink() {
            private long count;
            private long bytes;

            @Override
            public void entity(Encoded entity) {
                count++;
                bytes += entity.size();
                entities.accept(entity);
            }

            @Override
            public boolean full() {
                return count >= batchSize || bytes >= Transfer.BATCH_BYTES;
            }
        };
        cursors.forEach(cursor -> cursor.read(sink));
        // A version that was passed over has a later one, which a full sync must see before it ends.
        boolean last = cursors.stream()
                .allMatch(cursor -> cursor.atEnd() && !(cursor.source().skipsSuperseded() && sources.extend(cursor)));
        return new Intake(cursors.stream().map(Cursor::token).collect(Collectors.joining(",")), last);
    }
}
