package dev.millrace.query.read;

import static java.util.Objects.requireNonNull;

import dev.millrace.platform.catalogue.Catalogue;
import dev.millrace.platform.catalogue.CatalogueSnapshot;
import dev.millrace.platform.catalogue.Store;
import dev.millrace.platform.log.HubTopics;
import dev.millrace.platform.log.ReadBarrier;
import dev.millrace.platform.log.Watermarks;
import dev.millrace.platform.memory.MemoryBudget;
import dev.millrace.platform.memory.MemoryLease;
import dev.millrace.platform.runtime.BackgroundLoop;
import dev.millrace.platform.runtime.Deadline;
import dev.millrace.platform.runtime.Threads;
import dev.millrace.platform.views.ReadScope;
import io.micrometer.core.instrument.MeterRegistry;
import io.micrometer.core.instrument.MultiGauge;
import io.micrometer.core.instrument.Tags;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.IntPredicate;
import java.util.stream.Collectors;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Publishes the clusters that are too large to be merged, for the stores whose links this node holds. */
public final class ClusterMetrics implements AutoCloseable {
    private static final Logger LOG = LoggerFactory.getLogger(ClusterMetrics.class);
    private static final Duration CHECK_INTERVAL = Duration.ofSeconds(2);
    private static final int MAX_CLUSTERS_PER_SHARD = 20;

    /** A census is followed by a pause of this many times its duration. */
    private static final int PAUSE_FACTOR = 50;

    private record ShardCensus(long linksEnd, List<ClusterCensus.LargeCluster> oversized) {}

    private final Catalogue catalogue;
    private final HubTopics topics;
    private final Watermarks watermarks;
    private final LinkReader links;
    private final IntPredicate hostsShard;
    private final MultiGauge members;
    private final AtomicInteger count = new AtomicInteger();
    private final Map<Integer, ShardCensus> byShard = new HashMap<>();
    private final BackgroundLoop loop;
    private Deadline pause = Deadline.after(Duration.ZERO);

    public ClusterMetrics(
            Catalogue catalogue,
            HubTopics topics,
            Watermarks watermarks,
            LinkReader links,
            IntPredicate hostsShard,
            MeterRegistry meters) {
        this.catalogue = catalogue;
        this.topics = topics;
        this.watermarks = watermarks;
        this.links = links;
        this.hostsShard = hostsShard;
        this.members = MultiGauge.builder("millrace.sameas.oversized.members")
                .description("The members of a sameAs cluster that is too large to be merged, by its most linked URI")
                .register(meters);
        meters.gauge("millrace.sameas.oversized.clusters", count);
        this.loop = Threads.repeat("cluster-census", CHECK_INTERVAL, this::tryUpdate);
    }

    private void tryUpdate() {
        if (!pause.isExpired()) {
            return;
        }
        long start = System.nanoTime();
        try (MemoryLease lease = MemoryBudget.ofProcess().open(MemoryLease.LeaseKind.JOB, "cluster-census")) {
            lease.run(this::update);
        } catch (RuntimeException e) {
            LOG.debug("The sameAs clusters were not counted", e);
        }
        pause = Deadline.after(Duration.ofNanos(
                Math.min(System.nanoTime() - start, Deadline.REQUEST_TIMEOUT.toNanos()) * PAUSE_FACTOR));
    }

    private void update() {
        CatalogueSnapshot stores = catalogue.stores();
        Map<Integer, List<Store>> hosted =
                stores.all().stream().collect(Collectors.groupingBy(store -> topics.storePartition(store.id())));
        hosted.keySet().removeIf(shard -> !hostsShard.test(shard));
        byShard.keySet().retainAll(hosted.keySet());
        ReadBarrier barrier = hosted.isEmpty() ? ReadBarrier.EVENTUAL : watermarks.barrier();
        hosted.forEach((shard, its) -> {
            long end = barrier.offsetOf(topics.links().get(shard));
            ShardCensus last = byShard.get(shard);
            if (end > 0 && (last == null || last.linksEnd != end)) {
                long[] datasets = its.stream()
                        .flatMapToLong(store -> Arrays.stream(stores.datasetIds(store)))
                        .sorted()
                        .toArray();
                byShard.put(
                        shard,
                        new ShardCensus(
                                end,
                                ClusterCensus.largest(
                                        links,
                                        new ReadScope(its, datasets, barrier),
                                        dataset -> requireNonNull(stores.dataset(dataset))
                                                .store(),
                                        links.maxMembers() + 1,
                                        MAX_CLUSTERS_PER_SHARD)));
            }
        });
        List<MultiGauge.Row<?>> rows = new ArrayList<>();
        byShard.values()
                .forEach(census -> census.oversized.forEach(cluster -> {
                    Store store = stores.store(cluster.store());
                    if (store != null) {
                        rows.add(MultiGauge.Row.of(
                                Tags.of("store", store.name(), "uri", cluster.mostLinked()), cluster.members()));
                    }
                }));
        members.register(rows, true);
        count.set(rows.size());
    }

    @Override
    public void close() {
        loop.close(Duration.ZERO);
    }
}
