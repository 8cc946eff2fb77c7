package dev.millrace.sync.subscribers;

import static java.util.Objects.requireNonNullElse;

import dev.millrace.platform.catalogue.Catalogue;
import dev.millrace.platform.catalogue.CatalogueSnapshot;
import dev.millrace.platform.catalogue.Dataset;
import dev.millrace.platform.catalogue.Store;
import dev.millrace.platform.memory.MemoryBudget;
import dev.millrace.platform.memory.MemoryLease;
import dev.millrace.platform.runtime.BackgroundLoop;
import dev.millrace.platform.runtime.Threads;
import io.micrometer.core.instrument.MeterRegistry;
import io.micrometer.core.instrument.MultiGauge;
import io.micrometer.core.instrument.Tags;
import java.time.Duration;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Publishes lag gauges for the feeds on which this node has served named subscribers. */
public final class SubscriberMetrics implements AutoCloseable {

    private static final Logger LOG = LoggerFactory.getLogger(SubscriberMetrics.class);
    private static final int MAX_SUBSCRIBERS = 1_000;
    private static final Duration UPDATE_INTERVAL = Duration.ofSeconds(5);

    private record TrackedSubscriber(FeedId feed, String ownedName, SubscriberPosition position) {}

    private final SubscriberPositions positions;
    private final SubscriberLagReader lags;
    private final Catalogue catalogue;
    private final MultiGauge changesBehind;
    private final MultiGauge secondsBehind;
    private final BackgroundLoop loop;

    public SubscriberMetrics(
            SubscriberPositions positions, SubscriberLagReader lags, Catalogue catalogue, MeterRegistry meters) {
        this.positions = positions;
        this.lags = lags;
        this.catalogue = catalogue;
        this.changesBehind =
                MultiGauge.builder("millrace.subscriber.lag.changes").register(meters);
        this.secondsBehind =
                MultiGauge.builder("millrace.subscriber.lag.seconds").register(meters);
        this.loop = Threads.repeat("subscriber-lag", UPDATE_INTERVAL, this::tryUpdate);
    }

    private void tryUpdate() {
        try (MemoryLease lease = MemoryBudget.ofProcess().open(MemoryLease.LeaseKind.JOB, "subscriber-lag")) {
            lease.run(this::update);
        } catch (RuntimeException e) {
            LOG.debug("Subscribers' lag was not updated", e);
        }
    }

    private void update() {
        List<MultiGauge.Row<?>> changes = new ArrayList<>();
        List<MultiGauge.Row<?>> seconds = new ArrayList<>();
        List<TrackedSubscriber> all = new ArrayList<>();
        for (FeedId feed : positions.servedFeeds()) {
            lags.positions(feed).forEach((name, position) -> all.add(new TrackedSubscriber(feed, name, position)));
        }
        Map<FeedId, Map<String, SubscriberPosition>> shown = new HashMap<>();
        FairShare.select(all, MAX_SUBSCRIBERS, TrackedSubscriber::ownedName, TrackedSubscriber::position)
                .forEach(one -> shown.computeIfAbsent(one.feed, unused -> new HashMap<>())
                        .put(one.ownedName, one.position));
        for (var entry : shown.entrySet()) {
            FeedId feed = entry.getKey();
            CatalogueSnapshot stores = catalogue.stores();
            Store store = stores.store(feed.store());
            Dataset dataset = stores.dataset(feed.dataset());
            for (var status : lags.read(feed, entry.getValue())) {
                // Prometheus treats an empty label as absent.
                Tags tags = Tags.of(
                        "store",
                        store == null ? "" : store.name(),
                        "dataset",
                        dataset == null ? "" : dataset.name(),
                        "subscriber",
                        status.name(),
                        "client",
                        requireNonNullElse(status.client(), ""));
                changes.add(MultiGauge.Row.of(tags, status.lag().changes()));
                seconds.add(MultiGauge.Row.of(tags, status.lag().seconds()));
            }
        }
        changesBehind.register(changes, true);
        secondsBehind.register(seconds, true);
    }

    @Override
    public void close() {
        loop.close(Duration.ZERO);
    }
}
