package dev.millrace.admin.backup;

import dev.millrace.ingest.write.Writes;
import dev.millrace.jobs.scheduler.Job;
import dev.millrace.platform.Platform;
import dev.millrace.platform.catalogue.Catalogue;
import dev.millrace.platform.catalogue.Dataset;
import dev.millrace.platform.catalogue.Store;
import dev.millrace.platform.log.Records;
import dev.millrace.schemas.json.Json;
import dev.millrace.schemas.problem.Problem;
import dev.millrace.schemas.stored.Journal;
import dev.millrace.schemas.stored.Part;
import dev.millrace.sync.log.Chunk;
import dev.millrace.sync.log.Chunks;
import java.time.Duration;
import java.time.Instant;
import java.time.temporal.ChronoUnit;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.Deque;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.PriorityQueue;
import java.util.Queue;
import java.util.TreeMap;
import org.apache.kafka.common.TopicPartition;
import org.jspecify.annotations.Nullable;

/**
 * Every version of some stores, each store as of one moment between two of its requests, read while writes go on.
 *
 * <p>Recent versions come from their dataset's topic, in the exact order of its feed. Compaction may have taken older
 * ones from there, so those come first, from the journal, with its partitions merged by time.
 */
final class Snapshot {
    /** Half of a shorter replay window is too little time to count on. */
    private static final Duration LEAST_WINDOW = Duration.ofDays(1);

    private static final int MOST_CATCH_UPS = 5;

    /** A dataset whose versions up to {@code split} come from the journal, and from there to {@code cut} from its topic. */
    private record Taken(int number, Dataset dataset, long split, long cut) {}

    /** Takes the versions. */
    @FunctionalInterface
    interface Versions {
        void accept(int dataset, Part part);
    }

    /** One record of a chunk. */
    private record Place(Chunk chunk, int index) {}

    /** The records of one partition up to an end. */
    private final class Walk {
        final TopicPartition partition;
        final Runnable check;
        long end;
        long offset;
        int index;

        @Nullable
        Chunk chunk;

        Walk(TopicPartition partition, Runnable check) {
            this.partition = partition;
            this.check = check;
            this.end = platform.watermarks().ends(List.of(partition))[0];
        }

        @Nullable
        Place next() {
            while (offset < end) {
                if (chunk == null) {
                    chunk = chunks.read(partition, offset, check);
                    index = chunk.indexOf(offset);
                }
                if (index < chunk.indexOf(end)) {
                    offset = chunk.offset(index) + 1;
                    return new Place(chunk, index++);
                }
                offset = Math.min(end, chunk.to());
                chunk = null;
            }
            return null;
        }
    }

    private record Head(Walk walk, Taken of, Part part) {}

    private final Platform platform;
    private final Chunks chunks;
    private final Instant began = Instant.now();
    private final Contents contents = new Contents(new ArrayList<>(), new TreeMap<>());
    private final Map<Long, Taken> taken = new LinkedHashMap<>();
    private final Queue<Head> journal = new PriorityQueue<>(
            Comparator.comparingLong(head -> head.part.encoded().recorded()));
    private final Deque<TopicPartition> unopened;
    private final Deque<Map.Entry<Taken, TopicPartition>> feeds = new ArrayDeque<>();
    private @Nullable Walk feed;
    private int catchUps;

    Snapshot(Platform platform, Chunks chunks, Writes writes, List<Store> stores, boolean wholeHub) {
        this.platform = platform;
        this.chunks = chunks;
        this.unopened = new ArrayDeque<>(platform.topics().journal());
        platform.catalogue().entries().forEach((key, value) -> {
            if (wholeHub && Contents.portable(key)) {
                contents.entries().put(key, value);
            }
        });
        stores.forEach(store -> take(store, writes));
    }

    private void take(Store store, Writes writes) {
        Catalogue catalogue = platform.catalogue();
        List<Dataset> datasets;
        long cut;
        do {
            datasets = catalogue.stores().datasets(store);
            cut = writes.checkpoint(store, datasets);
            catalogue.sync();
        } while (!datasets.equals(catalogue.stores().datasets(store)));
        List<Contents.SavedDataset> saved = new ArrayList<>();
        for (Dataset dataset : datasets) {
            Taken one = new Taken(taken.size(), dataset, split(dataset.options(), cut), cut);
            taken.put(dataset.id(), one);
            if (one.split < cut) {
                dataset.partitions().forEach(partition -> feeds.add(Map.entry(one, partition)));
            }
            List<String> namespaces = List.copyOf(
                    catalogue.namespaces().of(dataset.id()).prefixByNamespace().keySet());
            saved.add(new Contents.SavedDataset(
                    one.number, dataset.name(), dataset.entity(), dataset.options(), namespaces));
        }
        Map<String, Json.Obj> entries = catalogue.list(Catalogue.storeKind(store));
        entries.keySet().removeIf(key -> key.startsWith("job/"));
        List<Job> jobs = catalogue.list(Job.kind(store)).values().stream()
                .map(Job::fromEntry)
                .toList();
        contents.stores().add(new Contents.SavedStore(store.name(), store.entity(), entries, jobs, saved));
    }

    private long split(Dataset.Options options, long cut) {
        if (!options.history()) {
            return 0;
        }
        return options.replayWindow().compareTo(LEAST_WINDOW) < 0
                ? cut
                : ChronoUnit.NANOS.between(Instant.EPOCH, began)
                        - options.replayWindow().dividedBy(2).toNanos();
    }

    Contents contents() {
        return contents;
    }

    /** Gives at most one version, and says whether there may be more. */
    boolean next(Versions versions) {
        while (!unopened.isEmpty()) {
            advance(new Walk(unopened.remove(), () -> {}));
        }
        Head head = journal.poll();
        if (head != null) {
            versions.accept(head.of.number, head.part);
            advance(head.walk);
        } else if (!feeds.isEmpty()) {
            nextOfFeed(feeds.getFirst().getKey(), feeds.getFirst().getValue(), versions);
        } else {
            // A deletion erases from the journal what may not have been read yet.
            platform.catalogue().sync();
            taken.values().forEach(one -> platform.catalogue().stores().current(one.dataset));
            return false;
        }
        return true;
    }

    private void advance(Walk walk) {
        for (var record = walk.next(); record != null; record = walk.next()) {
            Journal.Key key = Journal.Key.read(record.chunk.key(record.index));
            Taken of = taken.get(key.dataset());
            byte[] value = record.chunk.value(record.index);
            if (of != null && value.length > 0 && key.version() > Journal.LATEST) {
                Part part = Journal.part(key.dataset(), value);
                if (Records.isWellFormed(part.encoded()) && part.encoded().recorded() <= of.split) {
                    journal.add(new Head(walk, of, part));
                    return;
                }
            }
        }
    }

    private void nextOfFeed(Taken of, TopicPartition partition, Versions versions) {
        if (feed == null) {
            feed = new Walk(partition, () -> platform.catalogue().stores().current(of.dataset));
            catchUps = 0;
        }
        Walk walk = feed;
        Dataset.Options options = of.dataset.options();
        // Without history, a version that compaction can take during the backup is stood in for by a later one.
        boolean fleeting = !options.history() && options.replayWindow().compareTo(LEAST_WINDOW) < 0;
        var record = walk.next();
        if (record != null) {
            Part part = record.chunk.part(of.dataset.id(), record.index);
            if (!record.chunk.isMalformed(record.index)
                    && part.encoded().recorded() > of.split
                    && (fleeting || part.encoded().recorded() <= of.cut)) {
                versions.accept(of.number, part);
            }
            return;
        }
        long end = fleeting ? platform.watermarks().ends(List.of(partition))[0] : walk.end;
        if (end > walk.end && catchUps++ < MOST_CATCH_UPS) {
            walk.end = end;
        } else if (!fleeting
                && Duration.between(began, Instant.now())
                                .compareTo(options.replayWindow().dividedBy(2))
                        > 0) {
            throw Problem.unavailable(
                    "the backup took more than half the replay window of " + Problem.quote(of.dataset.name()));
        } else {
            feeds.removeFirst();
            feed = null;
        }
    }
}
