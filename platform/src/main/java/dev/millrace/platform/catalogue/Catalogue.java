package dev.millrace.platform.catalogue;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.millrace.platform.cluster.Placement;
import dev.millrace.platform.cluster.PlacementRegistry;
import dev.millrace.platform.log.HubTopics;
import dev.millrace.platform.log.KafkaClients;
import dev.millrace.platform.log.ReadBarrier;
import dev.millrace.platform.log.StoredRecords;
import dev.millrace.platform.log.TopicFollower;
import dev.millrace.platform.log.Watermarks;
import dev.millrace.platform.memory.HeapPlan;
import dev.millrace.platform.runtime.AppliedOffset;
import dev.millrace.platform.runtime.Deadline;
import dev.millrace.platform.runtime.Threads;
import dev.millrace.schemas.entity.Entity;
import dev.millrace.schemas.json.Json;
import dev.millrace.schemas.json.JsonInput;
import dev.millrace.schemas.problem.Problem;
import java.security.SecureRandom;
import java.time.Clock;
import java.time.Instant;
import java.util.Collections;
import java.util.HexFormat;
import java.util.List;
import java.util.Map;
import java.util.NavigableMap;
import java.util.SortedMap;
import java.util.TreeMap;
import java.util.concurrent.ConcurrentSkipListMap;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicLong;
import java.util.concurrent.locks.ReentrantLock;
import java.util.function.Consumer;
import java.util.function.Function;
import org.apache.kafka.clients.consumer.ConsumerRecord;
import org.apache.kafka.common.TopicPartition;
import org.jspecify.annotations.Nullable;
import org.slf4j.LoggerFactory;

/**
 * This node's copy of the catalogue topic. Reads come from memory. Updates are optimistic: an edit is computed from the
 * copy and sent to the catalogue's writer, which accepts it only if the copy was current.
 */
public final class Catalogue implements AutoCloseable {
    /** The consumer group that assigns the writers. The owner of partition 0 also writes the catalogue. */
    public static final String WRITERS_GROUP = "writers";

    private static final String HUB = "hub";

    private final TopicPartition topic;
    private final Watermarks watermarks;
    private final Placement<CatalogueLog> log;
    private final Clock clock;
    private final TopicFollower follower;
    private final AppliedOffset position = new AppliedOffset();
    private final NavigableMap<String, Json.Obj> entries = new ConcurrentSkipListMap<>();
    private final SortedMap<Long, Store> storesById = new TreeMap<>();
    private final SortedMap<Long, Dataset> datasetsById = new TreeMap<>();
    private final NamespaceRegistry namespaces = new NamespaceRegistry(this);
    private final LargeWrites largeWrites;
    private final LargeEntries largeEntries =
            new LargeEntries(HeapPlan.ofProcess().catalogue());
    private final List<Runnable> listeners = new CopyOnWriteArrayList<>();
    private final ReentrantLock updateLock = new ReentrantLock(true);
    private final AtomicLong lastId = new AtomicLong();
    private volatile CatalogueSnapshot stores = new CatalogueSnapshot(storesById, datasetsById);
    private volatile long revision;
    private volatile boolean started;
    private volatile @Nullable Problem fatalProblem;

    /** Reads the topic to its end, and follows it from there. */
    public Catalogue(
            KafkaClients kafka, HubTopics topics, Watermarks watermarks, PlacementRegistry cluster, Clock clock) {
        this.clock = clock;
        this.largeWrites = new LargeWrites(this, topics, watermarks);
        this.topic = topics.catalogue();
        this.watermarks = watermarks;
        this.log = cluster.placement(
                CatalogueLog.class,
                "the catalogue's writer",
                topics.name(WRITERS_GROUP),
                topics.writers().get(0).topic());
        this.follower = kafka.follower("catalogue", topic, position, this::onPoll);
        follower.start();
        try {
            // Only up to the last stable offset: a transaction that a crash left open ends when the next writer starts.
            await(watermarks.lastStableOffsets(List.of(topic))[0]);
        } catch (RuntimeException e) {
            follower.close();
            throw e;
        }
        started = true;
    }

    public CatalogueSnapshot stores() {
        return stores;
    }

    public LargeWrites largeWrites() {
        return largeWrites;
    }

    public NamespaceRegistry namespaces() {
        return namespaces;
    }

    public Json.@Nullable Obj get(String kind, String name) {
        return entries.get(kind + "/" + name);
    }

    /** The entries of a kind, by name. A kind may have slashes of its own. */
    public SortedMap<String, Json.Obj> list(String kind) {
        SortedMap<String, Json.Obj> found = new TreeMap<>();
        entries.subMap(kind + "/", kind + (char) ('/' + 1))
                .forEach((key, value) -> found.put(key.substring(kind.length() + 1), value));
        return found;
    }

    /** A live view of every entry, keyed by {@code kind/name}. */
    public Map<String, Json.Obj> entries() {
        return Collections.unmodifiableMap(entries);
    }

    /** Increases with every change. */
    public long revision() {
        return revision;
    }

    /** The listener runs after each change, on the thread that follows the topic, and must not block. */
    public void onChange(Runnable listener) {
        listeners.add(listener);
    }

    /** Waits until the copy holds every change acknowledged so far. */
    public void sync() {
        await(watermarks.barrier());
    }

    public void await(ReadBarrier ends) {
        await(ends.offsetOf(topic));
    }

    public void await(long offset) {
        boolean reached = position.await(offset, Deadline.REQUEST_TIMEOUT);
        Problem problem = fatalProblem;
        if (problem != null) {
            throw problem;
        } else if (!reached) {
            throw Problem.unavailable("this node cannot catch up with the catalogue in Kafka; nothing was stored");
        }
    }

    /** Runs {@code decide} on the current catalogue and writes its edit. It runs again if another node wrote first. */
    public <T> T update(Function<CatalogueEdit, T> decide) {
        lock();
        try {
            sync();
            while (true) {
                long basis = position.get();
                CatalogueEdit edit = new CatalogueEdit();
                T result = decide.apply(edit);
                if (edit.entries().isEmpty()) {
                    return result;
                }
                largeEntries.check(edit.entries());
                CatalogueLog.AppendResult outcome = log.write(0, writer -> writer.append(basis, edit.entries()));
                if (!position.await(outcome.end(), Deadline.REQUEST_TIMEOUT)) {
                    throw Placement.outcomeUnknown("this node lost sight of the catalogue in Kafka");
                }
                if (outcome.written()) {
                    return result;
                }
            }
        } finally {
            updateLock.unlock();
        }
    }

    /** Like {@link #update}, with no result. */
    public void change(Consumer<CatalogueEdit> decide) {
        update(edit -> {
            decide.accept(edit);
            return edit;
        });
    }

    private void lock() {
        try {
            for (long seen = -1; seen != revision; ) {
                seen = revision;
                if (updateLock.tryLock(4, TimeUnit.SECONDS)) {
                    return;
                }
            }
            throw Problem.unavailable("an earlier change to the catalogue is waiting for Kafka; nothing was stored");
        } catch (InterruptedException e) {
            throw Threads.interrupted();
        }
    }

    /** Where the catalogue's writer is hosted. */
    public Placement<CatalogueLog> log() {
        return log;
    }

    /** An id for a store or a dataset: the time in microseconds, raised if necessary to exceed all earlier ids. */
    public long newId() {
        Instant now = clock.instant();
        long micros = now.getEpochSecond() * 1_000_000 + now.getNano() / 1_000;
        Json.Obj last = get(HUB, "last-id");
        long floor = last == null ? 0 : last.integer("id", 0);
        return lastId.updateAndGet(given -> Math.max(micros, Math.max(given, floor) + 1));
    }

    /** Records that an id is in use. Two nodes cannot both claim one. */
    public void claim(CatalogueEdit edit, long id) {
        if (get(Store.KIND, Long.toString(id)) != null || get(Dataset.KIND, Long.toString(id)) != null) {
            throw Problem.unavailable("another node took the same id in the same microsecond; nothing was stored");
        }
        Json.Obj last = get(HUB, "last-id");
        edit.put(HUB, "last-id", Json.object("id", Math.max(id, last == null ? 0 : last.integer("id", 0))));
    }

    /** Removes a deleted dataset's remaining entries. */
    public void purge(Dataset dataset) {
        change(edit -> {
            edit.remove(Dataset.KIND, Long.toString(dataset.id()));
            namespaces.forget(dataset, edit);
        });
    }

    /** Removes a deleted store's remaining entries. */
    public void purge(Store store) {
        change(edit -> {
            edit.remove(Store.KIND, Long.toString(store.id()));
            String own = storeKind(store);
            list(own).keySet().forEach(name -> edit.remove(own, name));
        });
    }

    /** The key prefix of the entries that are removed together with their store. */
    public static String storeKind(Store store) {
        return "in-store/" + store.id();
    }

    /** Whether the hub's first entries have been written. */
    public boolean isInitialised() {
        return nodeSecret() != null && stores.find(Store.DEFAULT) != null;
    }

    /** A new hub's first entries. */
    public CatalogueEdit initialEntries() {
        byte[] secret = new byte[32];
        new SecureRandom().nextBytes(secret);
        CatalogueEdit edit = new CatalogueEdit();
        long id = newId();
        claim(edit, id);
        edit.put(HUB, "nodes", Json.object("secret", HexFormat.of().formatHex(secret)));
        edit.put(new Store(
                id,
                Store.DEFAULT,
                Entity.builder(Store.namespace(Store.DEFAULT)).build(),
                false));
        return edit;
    }

    /** The secret that authenticates calls between nodes, or null until the first entries are written. */
    public @Nullable String nodeSecret() {
        Json.Obj nodes = get(HUB, "nodes");
        return nodes == null ? null : nodes.text("secret");
    }

    /**
     * Call it when this node was disconnected for so long that tombstones it has not read may have been compacted away.
     */
    public void markOutdated() {
        fatalProblem = Problem.unavailable(
                "this node lost Kafka for so long that its copy of the catalogue may be wrong; restart it");
    }

    /** The reason why this node has stopped reading the catalogue for good, or null. */
    public @Nullable Problem fatalProblem() {
        return fatalProblem;
    }

    /** The position advances last, so a poll that failed part way is delivered again. */
    private void onPoll(List<ConsumerRecord<byte[], byte[]>> records, long nextOffset) {
        try {
            apply(records);
        } catch (Problem problem) {
            // During the start, the constructor throws it.
            if (started) {
                LoggerFactory.getLogger(Catalogue.class)
                        .error("This node cannot read the catalogue: {}", problem.getMessage());
            }
            fatalProblem = problem;
            position.advance(Long.MAX_VALUE);
            follower.stop();
            return;
        }
        position.advance(nextOffset);
        if (!records.isEmpty()) {
            listeners.forEach(Runnable::run);
        }
    }

    private void apply(List<ConsumerRecord<byte[], byte[]>> records) {
        long reached = revision;
        boolean snapshotChanged = false;
        for (ConsumerRecord<byte[], byte[]> record : records) {
            StoredRecords.checkFormat(record);
            try {
                snapshotChanged |= apply(new String(record.key(), UTF_8), record.value());
            } catch (RuntimeException malformed) {
                StoredRecords.warnSkipped(record.topic(), record.partition(), record.offset());
            }
            reached = record.offset() + 1;
        }
        if (snapshotChanged) {
            stores = new CatalogueSnapshot(storesById, datasetsById);
        }
        revision = reached;
    }

    /** Returns whether a store or a dataset changed. */
    private boolean apply(String key, byte @Nullable [] json) {
        Json.Obj value = json == null ? null : JsonInput.parse(json).asObject(key);
        String[] path = key.split("/", -1);
        boolean snapshotChanged = true;
        if (path[0].equals(Store.KIND)) {
            storesById.compute(Long.valueOf(path[1]), (id, old) -> value == null ? null : Store.read(value));
        } else if (path[0].equals(Dataset.KIND)) {
            datasetsById.compute(Long.valueOf(path[1]), (id, old) -> value == null ? null : Dataset.read(value));
        } else {
            namespaces.apply(path, value);
            largeWrites.apply(key, value);
            snapshotChanged = false;
        }
        entries.compute(key, (unused, old) -> value);
        largeEntries.apply(key, json);
        return snapshotChanged;
    }

    @Override
    public void close() {
        follower.close();
    }
}
