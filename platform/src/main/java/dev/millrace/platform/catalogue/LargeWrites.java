package dev.millrace.platform.catalogue;

import static java.util.Objects.requireNonNull;

import dev.millrace.platform.log.HubTopics;
import dev.millrace.platform.log.ReadBarrier;
import dev.millrace.platform.log.Watermarks;
import dev.millrace.platform.memory.MemoryLease;
import dev.millrace.schemas.json.Json;
import dev.millrace.schemas.problem.Problem;
import io.micrometer.core.instrument.Gauge;
import io.micrometer.core.instrument.MeterRegistry;
import java.time.Duration;
import java.util.Arrays;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentHashMap;
import java.util.stream.IntStream;
import org.apache.kafka.common.TopicPartition;
import org.jspecify.annotations.Nullable;

/** The {@link LargeWrite} of each writer, as far as this node has read the catalogue. */
public final class LargeWrites {
    private static final Duration READ_TIMEOUT = Duration.ofSeconds(30);
    private static final Duration WRITE_TIMEOUT = Duration.ofMinutes(10);

    /** {@code replaced} completes when the entry changes. */
    private record TrackedWrite(LargeWrite write, CompletableFuture<Boolean> replaced) {}

    private final Catalogue catalogue;
    private final HubTopics topics;
    private final Watermarks watermarks;
    private final Map<Integer, TrackedWrite> byWriter = new ConcurrentHashMap<>();

    LargeWrites(Catalogue catalogue, HubTopics topics, Watermarks watermarks) {
        this.watermarks = watermarks;
        this.catalogue = catalogue;
        this.topics = topics;
    }

    void apply(String key, Json.@Nullable Obj value) {
        if (key.startsWith(LargeWrite.KEY_PREFIX) && value != null) {
            TrackedWrite before = byWriter.put(
                    Integer.valueOf(key.substring(LargeWrite.KEY_PREFIX.length())),
                    new TrackedWrite(LargeWrite.read(value), new CompletableFuture<>()));
            if (before != null) {
                before.replaced.complete(true);
            }
        }
    }

    public @Nullable LargeWrite latest(int writerPartition) {
        TrackedWrite tracked = byWriter.get(writerPartition);
        return tracked == null ? null : tracked.write;
    }

    public void bindTo(MeterRegistry meters) {
        for (LargeWrite.Phase phase : List.of(LargeWrite.Phase.WRITING, LargeWrite.Phase.INDEXING)) {
            Gauge.builder(
                            "millrace.large.writes",
                            () -> byWriter.values().stream()
                                    .filter(tracked -> tracked.write.phase() == phase)
                                    .count())
                    .tag("phase", phase.name().toLowerCase(Locale.ROOT))
                    .register(meters);
        }
    }

    /** Whether the store's other writes have to wait. */
    public boolean isRunning(long store) {
        return running(store) != null;
    }

    private @Nullable TrackedWrite running(long store) {
        TrackedWrite tracked = byWriter.isEmpty() ? null : byWriter.get(topics.storePartition(store));
        return tracked != null && tracked.write.store() == store && tracked.write.phase() != LargeWrite.Phase.DONE
                ? tracked
                : null;
    }

    /** Waits while the store has a large request. The writer would make a write wait too, but with its thread and memory. */
    public void awaitIdle(long store) {
        for (TrackedWrite tracked = running(store); tracked != null; tracked = running(store)) {
            MemoryLease.await(
                    tracked.replaced,
                    WRITE_TIMEOUT,
                    Problem.unavailable("a large request to this store has not ended; nothing was stored"));
        }
    }

    /**
     * Waits until the journal and the links have all of these datasets' commits.
     *
     * @return the offset that the partition's shard must reach, which may be beyond the barrier
     */
    public long awaitIndexed(ReadBarrier barrier, long[] datasets, TopicPartition partition) {
        catalogue.await(barrier);
        if (byWriter.isEmpty() || barrier.equals(ReadBarrier.EVENTUAL)) {
            return 0;
        }
        long offset = 0;
        for (int writer : byWriter.keySet()) {
            offset = Math.max(offset, indexedEnd(awaitIndexed(writer, datasets, READ_TIMEOUT), writer, partition));
        }
        return offset;
    }

    /** The same for the request's own caller, once this node has read that it is committed. */
    public void awaitIndexed(int writerPartition, List<Long> datasets) {
        if (byWriter.containsKey(writerPartition)) {
            awaitIndexed(
                    writerPartition,
                    datasets.stream().mapToLong(Long::longValue).sorted().toArray(),
                    WRITE_TIMEOUT);
        }
    }

    private LargeWrite awaitIndexed(int writer, long[] datasets, Duration timeout) {
        TrackedWrite tracked = requireNonNull(byWriter.get(writer));
        while (isIndexing(tracked.write, datasets)) {
            MemoryLease.await(
                    tracked.replaced,
                    timeout,
                    Problem.unavailable(
                            "a large request to this dataset is being indexed; try again, or read with consistency=eventual"));
            tracked = requireNonNull(byWriter.get(writer));
        }
        return tracked.write;
    }

    private static boolean isIndexing(LargeWrite write, long[] datasets) {
        return write.phase() == LargeWrite.Phase.INDEXING
                && write.startOffsets().keySet().stream()
                        .anyMatch(dataset -> Arrays.binarySearch(datasets, dataset) >= 0);
    }

    private long indexedEnd(LargeWrite write, int writer, TopicPartition partition) {
        List<Long> ends = write.indexedEnds();
        if (ends.isEmpty()) {
            return 0;
        } else if (partition.topic().equals(topics.journal().get(0).topic())) {
            return ends.get(partition.partition());
        }
        return partition.partition() == writer ? ends.get(ends.size() - 1) : 0;
    }

    /** A dataset's end offsets without a large request that is not committed, for which its feed need not wait. */
    public long[] committedEnds(long dataset, long[] ends) {
        if (watermarks.soleWriter()) {
            // A cached end may have come from Kafka while the transaction was open.
            catalogue.sync();
        }
        for (TrackedWrite tracked : byWriter.values()) {
            List<Long> starts = tracked.write.startOffsets().get(dataset);
            if (starts != null && tracked.write.phase() == LargeWrite.Phase.WRITING) {
                return IntStream.range(0, ends.length)
                        .mapToLong(i -> Math.min(ends[i], starts.get(i)))
                        .toArray();
            }
        }
        return ends;
    }
}
