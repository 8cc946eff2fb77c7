package dev.millrace.ingest.writer;

import dev.millrace.platform.catalogue.Catalogue;
import dev.millrace.platform.catalogue.CatalogueSnapshot;
import dev.millrace.platform.log.FencedProducer;
import dev.millrace.platform.runtime.Deadline;
import dev.millrace.schemas.problem.Problem;
import java.time.Duration;
import java.util.List;
import java.util.function.Supplier;

/** One producer epoch of a store writer: it lasts from fencing the previous writer to the first failure. */
final class WriterSession implements AutoCloseable {

    private static final Duration FLUSH_INTERVAL = Duration.ofSeconds(30);

    /** The note that holds the last {@link #checkpoint}. */
    private static final String CLOCK_NOTE = "clock";

    private final FencedProducer producer;
    private final IndexLoader loader;
    private final MaintenanceScheduler maintenance;
    private final WriterClock clock;
    private final Catalogue catalogue;
    private final Supplier<WriterCommit> commits;
    private final LargeWriteLane lane;
    private Deadline nextFlush = Deadline.after(FLUSH_INTERVAL);

    WriterSession(
            FencedProducer producer,
            IndexLoader loader,
            MaintenanceScheduler maintenance,
            WriterClock clock,
            Catalogue catalogue,
            LargeWriteLane lane,
            Supplier<WriterCommit> commits) {
        this.lane = lane;
        this.producer = producer;
        this.loader = loader;
        this.maintenance = maintenance;
        this.clock = clock;
        this.catalogue = catalogue;
        this.commits = commits;
    }

    IndexLoader loader() {
        return loader;
    }

    MaintenanceScheduler maintenance() {
        return maintenance;
    }

    LargeWriteLane lane() {
        return lane;
    }

    WriterClock clock() {
        return clock;
    }

    WriterCommit begin() {
        return commits.get();
    }

    /** See {@link FencedProducer#awaitMarkers}. */
    void awaitLastCommit() {
        producer.awaitMarkers();
    }

    /** Called when there is nothing to write. A flush returns the index's memory to the databases that are busy. */
    void onIdle() {
        awaitLastCommit();
        if (nextFlush.isExpired()) {
            nextFlush = Deadline.after(FLUSH_INTERVAL);
            loader.index().flush();
        }
    }

    /** Whether the next transaction needs a new session; see {@link FencedProducer#stale}. */
    boolean stale() {
        return producer.stale();
    }

    /** A timestamp that all later writes exceed, even those of a later writer whose wall clock is behind. */
    long checkpoint(WriterCommit commit) {
        long time = clock.next();
        commit.transaction().putNote(CLOCK_NOTE, Long.toString(time));
        return time;
    }

    /** Advances the clock to the last {@link #checkpoint}. The notes must be loaded. */
    void restoreClock() {
        String checkpoint = loader.index().note(CLOCK_NOTE);
        if (checkpoint != null) {
            clock.advanceTo(Long.parseLong(checkpoint));
        }
    }

    void checkWritable(long store, List<Long> datasets) {
        CatalogueSnapshot stores = catalogue.stores();
        if (stores.store(store) == null && datasets.isEmpty()) {
            throw Problem.notFound("the store has been deleted; nothing was stored");
        }
        for (long id : datasets) {
            if (stores.dataset(id) == null || !loader.isLoaded(id)) {
                throw Problem.notFound("a dataset of this request has been deleted; nothing was stored");
            }
            maintenance.checkNotMergeSource(id);
        }
    }

    @Override
    public void close() {
        // Kafka's clients refuse to close on an interrupted thread.
        boolean interrupted = Thread.interrupted();
        try (loader;
                lane) {
            producer.close();
        } finally {
            if (interrupted) {
                Thread.currentThread().interrupt();
            }
        }
    }
}
