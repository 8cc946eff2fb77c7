package dev.millrace.ingest.writer;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNull;

import dev.millrace.ingest.core.Change;
import dev.millrace.ingest.core.Entry;
import dev.millrace.ingest.core.FullSync;
import dev.millrace.ingest.core.Key;
import dev.millrace.ingest.core.Transaction;
import dev.millrace.platform.Platform;
import dev.millrace.platform.cache.Changes;
import dev.millrace.platform.catalogue.Dataset;
import dev.millrace.platform.catalogue.Stores;
import dev.millrace.platform.log.FencedProducer;
import dev.millrace.platform.log.HangingTransactionCheck;
import dev.millrace.platform.log.LogReader;
import dev.millrace.platform.log.Records;
import dev.millrace.platform.runtime.Deadline;
import dev.millrace.schemas.problem.Problem;
import dev.millrace.schemas.stored.Part;
import io.micrometer.core.instrument.Gauge;
import java.io.IOException;
import java.nio.file.Path;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.Function;
import java.util.stream.IntStream;
import java.util.stream.LongStream;
import org.apache.kafka.clients.consumer.ConsumerRecord;
import org.apache.kafka.common.TopicPartition;
import org.slf4j.LoggerFactory;

/**
 * One tenure of a writer, from fencing its predecessor to its first failure. The index is trusted for a dataset only
 * after it has caught up with that dataset's topic within this term.
 */
final class Term implements AutoCloseable {
    private static final long NANOS_A_SECOND = 1_000_000_000;
    private static final Duration FLUSH_INTERVAL = Duration.ofSeconds(30);

    /** An index of layout 1 may have skipped records of its topic, or hold some that were never committed. */
    private static final int INDEX_LAYOUT = 2;

    /** The note that holds the last {@link #checkpoint}. */
    private static final String CLOCK_NOTE = "clock";

    private final Platform platform;
    private final HangingTransactionCheck hanging;
    private final TopicPartition notes;
    private final Runnable progress;
    private final RocksIndex index;
    private final FencedProducer producer;
    private final LogReader reader;
    private final Map<Long, Dataset> loaded = new HashMap<>();
    private final Map<Long, long[]> offsets = new HashMap<>();
    private final Chores chores;
    private final AtomicLong behind = new AtomicLong();
    private final Gauge rebuilding;
    private long clock;
    private Deadline nextFlush = Deadline.after(FLUSH_INTERVAL);

    private Term(
            Platform platform, int partition, HangingTransactionCheck hanging, Runnable progress, RocksIndex index) {
        this.platform = platform;
        this.hanging = hanging;
        this.notes = platform.topics().writers().get(partition);
        this.progress = progress;
        this.index = index;
        this.producer = platform.fencedProducer(hanging);
        this.reader = platform.kafka()
                .reader("writer-" + partition, Map.of("fetch.max.wait.ms", 2, "max.poll.records", Transaction.STEP));
        this.chores = new Chores(platform, partition, this);
        this.rebuilding = Gauge.builder("millrace.writer.rebuild.remaining.offsets", behind::get)
                .description("What a writer has yet to read of the dataset whose index it is rebuilding")
                .tag("partition", Integer.toString(partition))
                .register(platform.meters());
    }

    static Term open(Platform platform, int partition, HangingTransactionCheck hanging, Runnable progress) {
        Path directory = platform.cacheDirectory("writer", INDEX_LAYOUT).resolve(Integer.toString(partition));
        RocksIndex index = new RocksIndex(directory, progress);
        Runnable undo = index::close;
        try {
            Term term = new Term(platform, partition, hanging, progress, index);
            undo = term::close;
            List<TopicPartition> shared = new ArrayList<>(platform.topics().journal());
            shared.add(platform.topics().links().get(partition));
            hanging.require(shared);
            platform.watermarks().forgetAll();
            term.catchUp(RocksIndex.NOTES, List.of(term.notes), term::replayNotes);
            String checkpoint = index.note(CLOCK_NOTE);
            term.pass(checkpoint.isEmpty() ? 0 : Long.parseLong(checkpoint));
            platform.catalogue().sync();
            term.chores.resume(index);
            return term;
        } catch (RuntimeException | Error e) {
            undo.run();
            throw e;
        }
    }

    static void deleteEarlierLayout(Platform platform) {
        Path earlier = platform.cacheDirectory("writer", INDEX_LAYOUT - 1);
        try {
            org.springframework.util.FileSystemUtils.deleteRecursively(earlier);
        } catch (IOException e) {
            LoggerFactory.getLogger(Term.class)
                    .warn("{} is no longer used, and cannot be deleted: {}", earlier, e.toString());
        }
    }

    Commit begin() {
        return new Commit(platform, this, index, producer, notes);
    }

    /** See {@link FencedProducer#awaitMarkers}. */
    void awaitLastCommit() {
        producer.awaitMarkers();
    }

    /** For when there is nothing to write. A flush hands the index's memory back to the databases that are busy. */
    void rest() {
        awaitLastCommit();
        if (nextFlush.passed()) {
            nextFlush = Deadline.after(FLUSH_INTERVAL);
            index.flush();
        }
    }

    /** Tells waiting callers that the writer gets on. */
    void showProgress() {
        progress.run();
    }

    /** Whether the next transaction needs a new term; see {@link FencedProducer#stale}. */
    boolean stale() {
        return producer.stale();
    }

    /** A time that all later writes are after, also those of a successor whose clock is behind. */
    long checkpoint(Commit commit) {
        long time = tick();
        commit.transaction().putNote(CLOCK_NOTE, Long.toString(time));
        return time;
    }

    Chores chores() {
        return chores;
    }

    /** The time for the next write, in nanoseconds: the wall clock, but later than any that a loaded dataset holds. */
    long tick() {
        clock = Math.max(clock + 1, wallClock());
        return clock;
    }

    /** Makes every later write later than this time. */
    void pass(long recorded) {
        clock = Math.max(clock, recorded);
    }

    private static long wallClock() {
        Instant now = Instant.now();
        return now.getEpochSecond() * NANOS_A_SECOND + now.getNano();
    }

    void checkWritable(long store, List<Long> datasets) {
        Stores stores = platform.catalogue().stores();
        if (stores.store(store) == null && datasets.isEmpty()) {
            throw Problem.notFound("the store has been deleted; nothing was stored");
        }
        for (long id : datasets) {
            if (stores.dataset(id) == null || !loaded.containsKey(id)) {
                throw Problem.notFound("a dataset of this request has been deleted; nothing was stored");
            }
            chores.checkNotMergedFrom(id);
        }
    }

    Dataset dataset(long id) {
        return requireNonNull(loaded.get(id));
    }

    void loadIfLive(long id) {
        Dataset dataset = platform.catalogue().stores().dataset(id);
        if (dataset != null) {
            load(dataset);
        }
    }

    void load(Dataset dataset) {
        if (!loaded.containsKey(dataset.id())) {
            catchUp(dataset.id(), dataset.partitions(), records -> replayChanges(dataset, records));
            clock = Math.max(clock, FullSync.lastStart(begin().transaction(), dataset.store(), dataset.id()));
            loaded.put(dataset.id(), dataset);
        }
    }

    /** Loads a deleted dataset whose topic is gone already: it has no entities left. */
    void loadEmpty(Dataset dataset) {
        index.clear(dataset.id());
        loaded.put(dataset.id(), dataset);
    }

    void unload(Dataset dataset) {
        loaded.remove(dataset.id());
        offsets.remove(dataset.id());
        index.clear(dataset.id());
    }

    /** How far the index has come in a dataset's topic, or in the notes. A commit advances the offsets in place. */
    RocksIndex.Progress progress(long section) {
        return new RocksIndex.Progress(requireNonNull(offsets.get(section)), clock);
    }

    /** The next committed records at or after an offset, and where the reader then stands. */
    record Read(List<ConsumerRecord<byte[], byte[]>> records, long next) {}

    Read read(TopicPartition partition, long offset) {
        reader.readFrom(partition, offset);
        for (Deadline deadline = Deadline.after(Deadline.PATIENCE); !deadline.passed(); ) {
            var polled = reader.poll(Duration.ofMillis(200));
            long next = reader.position(partition);
            if (next > offset) {
                progress.run();
                return new Read(polled.records(partition), next);
            }
        }
        throw Problem.unavailable("Kafka is unreachable, or an open transaction holds " + partition + " back at offset "
                + offset + "; nothing was stored");
    }

    private void catchUp(
            long section,
            List<TopicPartition> partitions,
            Function<List<ConsumerRecord<byte[], byte[]>>, Changes> replay) {
        hanging.require(partitions);
        long[] ends = platform.watermarks().highWatermarks(partitions);
        RocksIndex.Progress saved = index.progress(section);
        if (saved != null && isAhead(saved, ends)) {
            LoggerFactory.getLogger(Term.class)
                    .warn(
                            "The topic {} has lost records that this node had read; run `millrace verify`",
                            partitions.get(0).topic());
        }
        if (saved == null || !usable(section, saved, ends)) {
            index.clear(section);
            saved = new RocksIndex.Progress(new long[ends.length], 0);
        }
        long[] next = saved.offsets();
        offsets.put(section, next);
        clock = Math.max(section == RocksIndex.NOTES ? wallClock() : clock, saved.clock());
        try {
            for (int i = 0; i < ends.length; i++) {
                while (next[i] < ends[i]) {
                    behind.set(LongStream.of(ends).sum() - LongStream.of(next).sum());
                    Read read = read(partitions.get(i), next[i]);
                    Changes changes = replay.apply(read.records);
                    next[i] = read.next;
                    index.write(RocksIndex.put(changes, section, progress(section)));
                }
            }
        } finally {
            behind.set(0);
        }
    }

    /** A copy is no use if the log has lost its tail, or if it is so old that removals it needs have been compacted away. */
    private boolean usable(long section, RocksIndex.Progress saved, long[] ends) {
        boolean stale = section == RocksIndex.NOTES
                && wallClock() - saved.clock()
                        > platform.topics().limits().removalsKept().toNanos() / 2;
        return !stale && !isAhead(saved, ends);
    }

    private static boolean isAhead(RocksIndex.Progress saved, long[] ends) {
        return IntStream.range(0, ends.length).anyMatch(i -> saved.offsets()[i] > ends[i]);
    }

    private Changes replayNotes(List<ConsumerRecord<byte[], byte[]>> records) {
        Changes changes = new Changes();
        for (var record : records) {
            Records.checkFormat(record);
            RocksIndex.put(
                    changes,
                    new String(record.key(), UTF_8),
                    record.value() == null ? "" : new String(record.value(), UTF_8));
        }
        return changes;
    }

    private Changes replayChanges(Dataset dataset, List<ConsumerRecord<byte[], byte[]>> records) {
        Changes changes = new Changes();
        for (var record : records) {
            Part part = Records.part(dataset.id(), record);
            if (!Records.isWellFormed(part.encoded())) {
                Records.warnSkipped(record.topic(), record.partition(), record.offset());
                continue;
            }
            Change.Content content = Change.Content.of(part.encoded());
            long recorded = part.encoded().recorded();
            clock = Math.max(clock, recorded);
            Entry entry =
                    new Entry(part.version(), part.encoded().deleted(), content.digest(), recorded, content.links());
            RocksIndex.put(changes, new Key(dataset.id(), new String(record.key(), UTF_8)), entry);
        }
        return changes;
    }

    @Override
    public void close() {
        platform.meters().remove(rebuilding);
        // Kafka's clients refuse to close on an interrupted thread.
        boolean interrupted = Thread.interrupted();
        try (index) {
            producer.close();
            reader.close();
        } finally {
            if (interrupted) {
                Thread.currentThread().interrupt();
            }
        }
    }
}
