package dev.millrace.sync.subscribers;

import static java.util.Objects.requireNonNullElse;

import dev.millrace.ingest.core.WriterNotes;
import dev.millrace.ingest.submit.WriteBatch;
import dev.millrace.ingest.submit.WriteService;
import dev.millrace.platform.catalogue.Catalogue;
import dev.millrace.platform.catalogue.CatalogueSnapshot;
import dev.millrace.platform.catalogue.Dataset;
import dev.millrace.platform.catalogue.Store;
import dev.millrace.platform.memory.MemoryBudget;
import dev.millrace.platform.runtime.BackgroundLoop;
import dev.millrace.schemas.problem.Problem;
import dev.millrace.web.access.Caller;
import java.time.Clock;
import java.time.Duration;
import java.util.Arrays;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.TreeMap;
import java.util.concurrent.ConcurrentHashMap;
import java.util.function.Consumer;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Tracks the positions of named subscribers. A position is the token of a request, or what an event stream has sent.
 * Positions are buffered in memory and saved as notes every few seconds, so any node can list them, and a crash loses
 * only the latest updates. A name belongs to its client, as {@link WriterNotes#ownedName} records. */
public final class SubscriberPositions implements AutoCloseable {

    /** Beyond this many subscribers of one feed, the client that has the most loses its least recently seen. */
    static final int MAX_PER_FEED = 1_000;

    private static final Logger LOG = LoggerFactory.getLogger(SubscriberPositions.class);
    private static final Pattern NAME = Pattern.compile("[^\\p{C}]{1,128}");
    private static final String NOTE_PREFIX = "subscriber/";
    private static final Duration SAVE_INTERVAL = Duration.ofSeconds(2);

    private final Catalogue catalogue;
    private final WriteService writes;
    private final Clock clock;
    private final Map<FeedId, Object> saveLocks = new ConcurrentHashMap<>();

    /** By feed, client and owned name. */
    private final Map<FeedId, Map<String, Map<String, SubscriberPosition>>> unsaved = new ConcurrentHashMap<>();

    private final Set<FeedId> served = ConcurrentHashMap.newKeySet();
    private final BackgroundLoop saving;

    public SubscriberPositions(Catalogue catalogue, WriteService writes, Clock clock) {
        this.catalogue = catalogue;
        this.writes = writes;
        this.clock = clock;
        this.saving = new BackgroundLoop("subscriber-positions", SAVE_INTERVAL, this::saveAll, this::saveAll).start();
    }

    /**
     * Returns a non-blocking callback for one subscriber's offsets.
     *
     * @param dataset null for the merged feed
     * @param name null for an anonymous subscriber, which is not tracked
     */
    public Consumer<long[]> tracker(Store store, @Nullable Dataset dataset, Caller caller, @Nullable String name) {
        if (name == null) {
            return offsets -> {};
        }
        if (!NAME.matcher(name).matches()) {
            throw Problem.invalid("the parameter 'subscriber' takes 1 to 128 printable characters");
        }
        FeedId feed = new FeedId(store.id(), dataset == null ? WriterNotes.STORE : dataset.id());
        served.add(feed);
        String owned = WriterNotes.ownedName(name, caller.owner());
        return offsets -> unsaved.compute(feed, (unused, known) -> {
            Map<String, Map<String, SubscriberPosition>> byClient = known != null ? known : new HashMap<>();
            Map<String, SubscriberPosition> positions =
                    byClient.computeIfAbsent(caller.name(), client -> new HashMap<>());
            if (positions.size() < MAX_PER_FEED || positions.containsKey(owned)) {
                positions.put(
                        owned,
                        new SubscriberPosition(Arrays.stream(offsets).boxed().toList(), clock.millis()));
            }
            return byClient;
        });
    }

    /** The existing feeds on which this node has served a named subscriber. */
    List<FeedId> servedFeeds() {
        served.removeIf(feed -> !feed.existsIn(catalogue.stores()));
        saveLocks.keySet().removeIf(feed -> !feed.existsIn(catalogue.stores()));
        return List.copyOf(served);
    }

    /** The committed positions, in order of name. */
    Map<String, SubscriberPosition> saved(Store store, FeedId feed) {
        String prefix = notePrefix(feed);
        Map<String, SubscriberPosition> positions = new TreeMap<>();
        writes.forEachNote(
                store,
                prefix,
                (key, note) -> positions.put(key.substring(prefix.length()), SubscriberPosition.fromNote(note)));
        return positions;
    }

    void save(FeedId feed) {
        // The save would wait for a large request, and the saves of other stores for this one.
        if (!catalogue.largeWrites().isRunning(feed.store())) {
            synchronized (saveLocks.computeIfAbsent(feed, unused -> new Object())) {
                Map<String, SubscriberPosition> updated = new HashMap<>();
                requireNonNullElse(unsaved.remove(feed), Map.<String, Map<String, SubscriberPosition>>of())
                        .values()
                        .forEach(updated::putAll);
                // Not under the lease of a request that lists them, since the updates have left the buffer.
                MemoryBudget.runOwnWork(() -> save(feed, updated));
            }
        }
    }

    private void save(FeedId feed, Map<String, SubscriberPosition> updated) {
        CatalogueSnapshot stores = catalogue.stores();
        Store store = stores.store(feed.store());
        if (updated.isEmpty() || store == null || !feed.existsIn(stores)) {
            return;
        }

        Map<String, SubscriberPosition> before = saved(store, feed);
        Map<String, SubscriberPosition> all = new HashMap<>(before);
        // A position from release 1.0 has no owner. The first client to use its name replaces it.
        updated.keySet().forEach(owned -> all.remove(WriterNotes.nameOf(owned)));
        all.putAll(updated);
        Set<String> kept = new HashSet<>(
                FairShare.select(all.entrySet(), MAX_PER_FEED, Map.Entry::getKey, Map.Entry::getValue).stream()
                        .map(Map.Entry::getKey)
                        .toList());
        String prefix = notePrefix(feed);
        try (WriteBatch batch = writes.batch(store)) {
            Optional.ofNullable(stores.dataset(feed.dataset())).ifPresent(batch::requireDataset);
            before.keySet().stream()
                    .filter(owned -> !kept.contains(owned))
                    .forEach(owned -> batch.removeNote(prefix + owned));
            updated.forEach((owned, position) -> {
                if (kept.contains(owned)) {
                    batch.putNote(prefix + owned, position.toNote());
                }
            });
            batch.commit();
        }
    }

    private void saveAll() {
        try {
            List.copyOf(unsaved.keySet()).forEach(this::save);
        } catch (RuntimeException e) {
            // Positions are informational, and a subscriber's next request supplies its position again.
            LOG.debug("Subscribers' positions were not saved", e);
        }
    }

    private static String notePrefix(FeedId feed) {
        return WriterNotes.key(feed.store(), feed.dataset(), NOTE_PREFIX);
    }

    @Override
    public void close() {
        saving.close(Duration.ofMillis(500));
    }
}
