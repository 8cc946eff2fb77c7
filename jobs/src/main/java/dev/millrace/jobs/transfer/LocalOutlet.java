package dev.millrace.jobs.transfer;

import dev.millrace.ingest.write.Batch;
import dev.millrace.ingest.write.Writes;
import dev.millrace.platform.catalogue.Dataset;
import dev.millrace.platform.catalogue.Store;
import dev.millrace.schemas.problem.Problem;
import dev.millrace.schemas.wire.Encoded;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** A dataset of this hub. A page and the place after it are one atomic request. */
final class LocalOutlet implements Outlet {
    private final Writes writes;
    private final Store store;
    private final Dataset dataset;
    private final Bookmark bookmark;
    private final @Nullable Echoes echoes;
    private Batch batch;
    private boolean empty = true;

    LocalOutlet(Means means, Store store, Dataset dataset, Bookmark bookmark, @Nullable Echoes echoes) {
        this.writes = means.writes();
        this.store = store;
        this.dataset = dataset;
        this.bookmark = bookmark;
        this.echoes = echoes;
        this.batch = writes.batch(store);
    }

    @Override
    public String identity() {
        return Long.toString(dataset.id());
    }

    @Override
    public void write(List<Encoded> entities) {
        boolean following =
                bookmark.place().sync().isEmpty() && !bookmark.token().isEmpty();
        (echoes == null ? entities : echoes.sift(store, dataset, entities, following))
                .forEach(entity -> batch.put(dataset, entity));
        empty = false;
    }

    @Override
    public void commit(Bookmark.Place next, boolean endsSync) {
        Bookmark.Place place = bookmark.place();
        if (empty && next.equals(place)) {
            return;
        }
        try (Batch page = batch) {
            batch = writes.batch(store);
            empty = true;
            if (!place.sync().isEmpty()) {
                page.fullSync(dataset, place.sync(), place.token().isEmpty(), endsSync);
            }
            bookmark.commit(page, next);
        }
    }

    @Override
    public boolean lostSync(Problem failure) {
        return failure.kind() == Problem.Kind.GONE
                || (failure.kind() == Problem.Kind.CONFLICT && failure.details().isEmpty());
    }

    @Override
    public void close() {
        batch.close();
    }
}
