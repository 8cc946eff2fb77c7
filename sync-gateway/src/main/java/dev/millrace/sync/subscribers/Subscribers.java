package dev.millrace.sync.subscribers;

import dev.millrace.ingest.core.Notes;
import dev.millrace.ingest.write.Batch;
import dev.millrace.ingest.write.Writes;
import dev.millrace.platform.Platform;
import dev.millrace.platform.catalogue.Dataset;
import dev.millrace.platform.catalogue.Store;
import dev.millrace.platform.catalogue.Stores;
import dev.millrace.platform.runtime.BackgroundLoop;
import dev.millrace.platform.runtime.Threads;
import dev.millrace.schemas.json.Json;
import dev.millrace.schemas.problem.Problem;
import dev.millrace.sync.log.Chunks;
import dev.millrace.web.access.Action;
import dev.millrace.web.access.Caller;
import dev.millrace.web.http.Reply;
import dev.millrace.web.routing.Handlers;
import io.micrometer.core.instrument.MultiGauge;
import io.micrometer.core.instrument.Tags;
import java.nio.ByteBuffer;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Comparator;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.TreeMap;
import java.util.concurrent.ConcurrentHashMap;
import java.util.function.Consumer;
import java.util.function.Predicate;
import java.util.regex.Pattern;
import org.apache.kafka.common.TopicPartition;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;
import org.springframework.web.reactive.function.server.RouterFunction;
import org.springframework.web.reactive.function.server.RouterFunctions;
import org.springframework.web.reactive.function.server.ServerResponse;

/**
 * The positions of subscribers that give a name. A position is the token that a request came with, or what an event
 * stream has sent. Positions gather in memory and go to the store's writer as notes every few seconds, so any node can
 * list them, and a crash loses only the last moves.
 */
public final class Subscribers implements AutoCloseable {
    /** Beyond this many on one feed, the one that has been silent longest is forgotten. */
    static final int MOST_A_FEED = 1_000;

    private static final Logger LOG = LoggerFactory.getLogger(Subscribers.class);
    private static final Pattern NAME = Pattern.compile("[^\\p{C}]{1,128}");
    private static final String KIND = "subscriber/";
    private static final int MOST_IN_METRICS = 1_000;
    private static final int SECONDS_BETWEEN_SAVES = 2;

    /** One dataset's feed, or with {@link Notes#STORE} a store's merged feed. */
    private record Feed(long store, long dataset) {}

    private record Position(List<Long> offsets, long seenMillis) {
        String note() {
            return Notes.text(Json.object("offsets", offsets, "seen", seenMillis));
        }

        static Position of(String note) {
            Json.Obj json = Notes.parse(note);
            return new Position(
                    json.array("offsets").stream()
                            .map(offset -> Long.valueOf(((Json.Number) offset).digits()))
                            .toList(),
                    json.integer("seen", 0));
        }
    }

    private record Standing(String name, Position position, SubscriberLag lag) {}

    private final Platform platform;
    private final Writes writes;
    private final Chunks chunks;
    private final Map<Feed, Map<String, Position>> unsaved = new ConcurrentHashMap<>();
    private final Set<Feed> served = ConcurrentHashMap.newKeySet();
    private final BackgroundLoop saving;
    private final BackgroundLoop measuring;
    private final MultiGauge changesBehind;
    private final MultiGauge secondsBehind;

    public Subscribers(Platform platform, Writes writes, Chunks chunks) {
        this.platform = platform;
        this.writes = writes;
        this.chunks = chunks;
        this.changesBehind =
                MultiGauge.builder("millrace.subscriber.lag.changes").register(platform.meters());
        this.secondsBehind =
                MultiGauge.builder("millrace.subscriber.lag.seconds").register(platform.meters());
        this.saving = new BackgroundLoop(
                        "subscriber-positions",
                        Duration.ofSeconds(SECONDS_BETWEEN_SAVES),
                        () -> quietly(this::saveAll),
                        () -> quietly(this::saveAll))
                .start();
        this.measuring = Threads.repeat("subscriber-lag", Duration.ofSeconds(5), () -> quietly(this::updateMetrics));
    }

    public RouterFunction<ServerResponse> routes(Handlers handlers) {
        return RouterFunctions.route()
                .GET(
                        "/stores/{store}/datasets/{dataset}/subscribers",
                        handlers.blocking(call -> list(new Feed(
                                call.store().id(), call.dataset(Action.READ).id()))))
                .GET("/stores/{store}/subscribers", handlers.blocking(call -> {
                    call.caller().require(Action.READ, call.storeName(), Caller.ALL);
                    return list(new Feed(call.store().id(), Notes.STORE));
                }))
                .build();
    }

    /** Takes the positions of one subscriber, without waiting. A null dataset is the merged feed; a null name, nobody. */
    public Consumer<long[]> tracker(Store store, @Nullable Dataset dataset, @Nullable String name) {
        if (name == null) {
            return offsets -> {};
        }
        if (!NAME.matcher(name).matches()) {
            throw Problem.invalid("the parameter 'subscriber' takes 1 to 128 printable characters");
        }
        Feed feed = new Feed(store.id(), dataset == null ? Notes.STORE : dataset.id());
        served.add(feed);
        return offsets -> unsaved.compute(feed, (unused, known) -> {
            Map<String, Position> positions = known != null ? known : new HashMap<>();
            if (positions.size() < MOST_A_FEED || positions.containsKey(name)) {
                positions.put(name, new Position(Arrays.stream(offsets).boxed().toList(), System.currentTimeMillis()));
            }
            return positions;
        });
    }

    private Reply list(Feed feed) {
        save(feed);
        return Reply.json(standings(feed, MOST_A_FEED).stream()
                .map(standing -> Json.object(
                        "name", standing.name,
                        "offsets", standing.position.offsets,
                        "lastSeen", Instant.ofEpochMilli(standing.position.seenMillis),
                        "changesBehind", standing.lag.changes(),
                        "secondsBehind", standing.lag.seconds()))
                .toList());
    }

    private List<Standing> standings(Feed feed, int most) {
        Stores stores = platform.catalogue().stores();
        Store store = stores.store(feed.store);
        Dataset dataset = stores.dataset(feed.dataset);
        if (store == null || !exists(feed)) {
            return List.of();
        }
        Map<String, Position> positions = saved(store, feed);
        List<TopicPartition> partitions = dataset == null ? platform.topics().journal() : dataset.partitions();
        long[] ends = platform.watermarks().settled(partitions);
        long[] datasets = stores.datasetIds(store);
        Predicate<byte[]> counts = key -> dataset != null
                || Arrays.binarySearch(datasets, ByteBuffer.wrap(key).getLong()) >= 0;
        Map<List<Long>, SubscriberLag> lags = new HashMap<>();
        return positions.entrySet().stream()
                .limit(most)
                .map(named -> new Standing(
                        named.getKey(),
                        named.getValue(),
                        lags.computeIfAbsent(
                                named.getValue().offsets,
                                offsets -> SubscriberLag.measure(
                                        chunks,
                                        partitions,
                                        offsets.stream()
                                                .mapToLong(Long::longValue)
                                                .toArray(),
                                        ends,
                                        counts,
                                        System.currentTimeMillis()))))
                .toList();
    }

    private boolean exists(Feed feed) {
        Stores stores = platform.catalogue().stores();
        return stores.store(feed.store) != null
                && (feed.dataset == Notes.STORE || stores.dataset(feed.dataset) != null);
    }

    private Map<String, Position> saved(Store store, Feed feed) {
        String prefix = Notes.key(feed.store, feed.dataset, KIND);
        Map<String, Position> positions = new TreeMap<>();
        writes.forEachNote(
                store, prefix, (key, note) -> positions.put(key.substring(prefix.length()), Position.of(note)));
        return positions;
    }

    private void saveAll() {
        List.copyOf(unsaved.keySet()).forEach(this::save);
    }

    private synchronized void save(Feed feed) {
        Map<String, Position> moved = unsaved.remove(feed);
        Stores stores = platform.catalogue().stores();
        Store store = stores.store(feed.store);
        if (moved == null || store == null || !exists(feed)) {
            return;
        }
        Map<String, Position> all = saved(store, feed);
        all.putAll(moved);
        try (Batch batch = writes.batch(store)) {
            Optional.ofNullable(stores.dataset(feed.dataset)).ifPresent(batch::about);
            moved.forEach(
                    (name, position) -> batch.note(Notes.key(feed.store, feed.dataset, KIND + name), position.note()));
            all.entrySet().stream()
                    .sorted(Comparator.comparingLong(named -> -named.getValue().seenMillis))
                    .skip(MOST_A_FEED)
                    .forEach(silent -> batch.note(Notes.key(feed.store, feed.dataset, KIND + silent.getKey()), ""));
            batch.commit();
        }
    }

    /** A node reports on the feeds whose named subscribers it has served. */
    private void updateMetrics() {
        served.removeIf(feed -> !exists(feed));
        List<MultiGauge.Row<?>> changes = new ArrayList<>();
        List<MultiGauge.Row<?>> seconds = new ArrayList<>();
        Stores stores = platform.catalogue().stores();
        for (Feed feed : served) {
            Store store = stores.store(feed.store);
            Dataset dataset = stores.dataset(feed.dataset);
            for (Standing standing : standings(feed, MOST_IN_METRICS - changes.size())) {
                Tags tags = Tags.of(
                        "store",
                        store == null ? "" : store.name(),
                        "dataset",
                        dataset == null ? "" : dataset.name(),
                        "subscriber",
                        standing.name);
                changes.add(MultiGauge.Row.of(tags, standing.lag.changes()));
                seconds.add(MultiGauge.Row.of(tags, standing.lag.seconds()));
            }
        }
        changesBehind.register(changes, true);
        secondsBehind.register(seconds, true);
    }

    /** Positions are advice: one that cannot be saved now comes again with its subscriber's next request. */
    private static void quietly(Runnable work) {
        try {
            work.run();
        } catch (RuntimeException e) {
            LOG.debug("Subscribers' positions were not brought up to date", e);
        }
    }

    @Override
    public void close() {
        measuring.close(Duration.ZERO);
        saving.close(Duration.ofMillis(500));
    }
}
