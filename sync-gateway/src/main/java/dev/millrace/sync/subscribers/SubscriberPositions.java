package dev.millrace.sync.subscribers;

import dev.millrace.ingest.core.WriterNotes;
import dev.millrace.ingest.submit.WriteBatch;
import dev.millrace.ingest.submit.WriteService;
import dev.millrace.platform.catalogue.Catalogue;
import dev.millrace.platform.catalogue.CatalogueSnapshot;
import dev.millrace.platform.catalogue.Dataset;
import dev.millrace.platform.catalogue.Store;
import dev.millrace.platform.runtime.BackgroundLoop;
import dev.millrace.schemas.problem.Problem;
import java.time.Clock;
import java.time.Duration;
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
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Tracks the positions of named subscribers. A position is the token of a request, or what an event stream has sent.
 * Positions are buffered in memory and saved as notes every few seconds, so any node can list them, and a crash loses
 * only the latest updates.
 */
public final class SubscriberPositions implements AutoCloseable {

    /** Beyond this many subscribers of one feed, the least recently seen is evicted. */
    static final int MAX_PER_FEED = 1_000;

    private static final Logger LOG = LoggerFactory.getLogger(SubscriberPositions.class);
    private static final Pattern NAME = Pattern.compile("[^\\p{C}]{1,128}");
    private static final String NOTE_PREFIX = "subscriber/";
    private static final Duration SAVE_INTERVAL = Duration.ofSeconds(2);

    private final Catalogue catalogue;
    private final WriteService writes;
    private final Clock clock;
    private final Map<FeedId, Map<String, SubscriberPosition>> unsaved = new ConcurrentHashMap<>();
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
    public Consumer<long[]> tracker(Store store, @Nullable Dataset dataset, @Nullable String name) {
        if (name == null) {
            return offsets -> {};
        }
        if (!NAME.matcher(name).matches()) {
            throw Problem.invalid("the parameter 'subscriber' takes 1 to 128 printable characters");
        }
        FeedId feed = new FeedId(store.id(), dataset == null ? WriterNotes.STORE : dataset.id());
        served.add(feed);
        return offsets -> unsaved.compute(feed, (unused, known) -> {
            Map<String, SubscriberPosition> positions = known != null ? known : new HashMap<>();
            if (positions.size() < MAX_PER_FEED || positions.containsKey(name)) {
                positions.put(
                        name,
                        new SubscriberPosition(Arrays.stream(offsets).boxed().toList(), clock.millis()));
            }
            return positions;
        });
    }

    /** The existing feeds on which this node has served a named subscriber. */
    List<FeedId> servedFeeds() {
        served.removeIf(feed -> !feed.existsIn(catalogue.stores()));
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

    synchronized void save(FeedId feed) {
        Map<String, SubscriberPosition> updated = unsaved.remove(feed);
        CatalogueSnapshot stores = catalogue.stores();
        Store store = stores.store(feed.store());
        if (updated == null || store == null || !feed.existsIn(stores)) {
            return;
        }
        Map<String, SubscriberPosition> all = saved(store, feed);
        all.putAll(updated);
        String prefix = notePrefix(feed);
        try (WriteBatch batch = writes.batch(store)) {
            Optional.ofNullable(stores.dataset(feed.dataset())).ifPresent(batch::requireDataset);
            updated.forEach((name, position) -> batch.putNote(prefix + name, position.toNote()));
            all.entrySet().stream()
                    .sorted(Comparator.comparingLong(named -> -named.getValue().seenMillis()))
                    .skip(MAX_PER_FEED)
                    .forEach(evicted -> batch.removeNote(prefix + evicted.getKey()));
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
