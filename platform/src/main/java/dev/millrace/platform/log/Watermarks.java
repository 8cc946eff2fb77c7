package dev.millrace.platform.log;

import static java.util.Objects.requireNonNull;

import dev.millrace.platform.runtime.Deadline;
import dev.millrace.platform.runtime.InlineAttempt;
import java.time.Instant;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicLong;
import org.apache.kafka.common.IsolationLevel;
import org.apache.kafka.common.TopicPartition;
import org.jspecify.annotations.Nullable;

/**
 * Computes read barriers: offsets that are beyond every write acknowledged so far. In general these are Kafka's high
 * watermarks. The last stable offset is not enough, as it can lag behind a commit that has already returned. Each
 * offset comes from a leader that its followers have confirmed; see {@link LeaderCall}.
 *
 * <p>A node that hosts the broker and every writer has seen each acknowledgement itself, and uses cached offsets.
 */
public final class Watermarks {

    private static final class CachedWatermark {
        final AtomicLong end = new AtomicLong();

        /** What Kafka last answered, and the end of each store's commits since then. */
        final AtomicLong fetched = new AtomicLong();

        final Map<Long, Long> endByStore = new ConcurrentHashMap<>();

        /** The cache generation in which Kafka was last asked. Only that response covers the writes of earlier ones. */
        volatile long fetchedGeneration = -1;
    }

    private final KafkaClients kafka;
    private final List<TopicPartition> own = new ArrayList<>();
    private final Map<TopicPartition, CachedWatermark> marks = new ConcurrentHashMap<>();
    private final AtomicLong generation = new AtomicLong();
    private final ReadBarrier cachedBarrier = new ReadBarrier() {
        @Override
        public long offsetOf(TopicPartition partition) {
            return end(partition);
        }

        @Override
        public long offsetOf(TopicPartition partition, long store) {
            end(partition);
            CachedWatermark mark = mark(partition);
            return Math.max(mark.fetched.get(), mark.endByStore.getOrDefault(store, 0L));
        }
    };
    private volatile boolean soleWriter;
    private boolean requestInFlight;
    private @Nullable CompletableFuture<Map<TopicPartition, Long>> nextResponse;

    public Watermarks(KafkaClients kafka, HubTopics topics) {
        this.kafka = kafka;
        own.add(topics.catalogue());
        own.addAll(topics.journal());
        own.addAll(topics.links());
    }

    /** Whether this process is the only one that can acknowledge a write. */
    public boolean soleWriter() {
        return soleWriter;
    }

    public void soleWriter(boolean alone) {
        invalidate();
        this.soleWriter = alone;
    }

    /** Invalidates the cached offsets. Call it when a write may have been committed without being reported here. */
    public void invalidate() {
        generation.incrementAndGet();
    }

    public void forget(List<TopicPartition> deleted) {
        deleted.forEach(marks::remove);
        kafka.forget(deleted);
    }

    /** Call it when a topic has reused an offset, which means that it was deleted and created again. */
    public void markReplaced(String topic) {
        kafka.markReplaced(topic);
        invalidate();
    }

    /** A writer calls this after its commit and before its acknowledgement. */
    public void recordCommit(TopicPartition partition, long end) {
        mark(partition).end.accumulateAndGet(end, Math::max);
    }

    /** A writer calls this for the journal and the links, before any other {@link #recordCommit} of that commit. */
    public void recordCommit(TopicPartition partition, long end, long store) {
        mark(partition).endByStore.merge(store, end, Math::max);
    }

    /** The barrier for a read that starts now. */
    public ReadBarrier barrier() {
        if (soleWriter) {
            return cachedBarrier;
        }
        return barrierFromKafka();
    }

    /** A barrier that also covers a record which has been read, even if its writer has not acknowledged it yet. */
    public ReadBarrier barrierAfter(TopicPartition partition, long offset) {
        ReadBarrier usual = barrier();
        return usual.offsetOf(partition) > offset ? usual : barrierFromKafka();
    }

    private ReadBarrier barrierFromKafka() {
        InlineAttempt.abort();
        Map<TopicPartition, Long> ends = KafkaClients.await(sharedResponse());
        return partition -> requireNonNull(ends.get(partition));
    }

    /** The barrier for a feed request that starts now. */
    public long[] endOffsets(List<TopicPartition> partitions) {
        return soleWriter ? partitions.stream().mapToLong(this::end).toArray() : highWatermarks(partitions);
    }

    public long[] highWatermarks(List<TopicPartition> partitions) {
        return offsets(partitions, OffsetLookup.HIGH_WATERMARK);
    }

    /**
     * Offsets that split no transaction: everything below them is committed or aborted. A reader that starts there sees
     * each later request whole, and may also see one that was acknowledged a moment ago.
     */
    public long[] transactionBoundaries(List<TopicPartition> partitions) {
        return soleWriter ? endOffsets(partitions) : lastStableOffsets(partitions);
    }

    /** How far the partitions can be read without waiting for an open transaction. */
    public long[] lastStableOffsets(List<TopicPartition> partitions) {
        return offsets(partitions, OffsetLookup.LAST_STABLE);
    }

    /** The first offsets written at or after that time, or the end offsets where there are none. */
    public long[] offsetsForTime(List<TopicPartition> partitions, Instant time) {
        long[] ends = endOffsets(partitions);
        long millis = time.isBefore(Instant.EPOCH)
                ? 0
                : Math.min(time.getEpochSecond(), 1L << 40) * 1000 + time.getNano() / 1_000_000;
        long[] found = offsets(partitions, new OffsetLookup(millis, IsolationLevel.READ_UNCOMMITTED));
        Arrays.setAll(found, i -> found[i] < 0 ? ends[i] : found[i]);
        return found;
    }

    private long[] offsets(List<TopicPartition> partitions, OffsetLookup request) {
        InlineAttempt.abort();
        Map<TopicPartition, Long> found = KafkaClients.await(kafka.askLeaders(partitions, request));
        return partitions.stream()
                .mapToLong(partition -> requireNonNull(found.get(partition)))
                .toArray();
    }

    private CachedWatermark mark(TopicPartition partition) {
        CachedWatermark mark = marks.get(partition);
        return mark != null ? mark : marks.computeIfAbsent(partition, unused -> new CachedWatermark());
    }

    private long end(TopicPartition partition) {
        CachedWatermark mark = mark(partition);
        long now = generation.get();
        if (mark.fetchedGeneration != now || !soleWriter) {
            long fetched = highWatermarks(List.of(partition))[0];
            mark.fetched.accumulateAndGet(fetched, Math::max);
            recordCommit(partition, fetched);
            mark.fetchedGeneration = now;
        }
        return mark.end.get();
    }

    /** Concurrent readers share the next request to Kafka. One that was sent before they arrived could be stale. */
    private CompletableFuture<Map<TopicPartition, Long>> sharedResponse() {
        CompletableFuture<Map<TopicPartition, Long>> answer;
        boolean idle;
        synchronized (this) {
            if (nextResponse == null) {
                nextResponse = new CompletableFuture<>();
                nextResponse.orTimeout(Deadline.REQUEST_TIMEOUT.toMillis(), TimeUnit.MILLISECONDS);
            }
            answer = nextResponse;
            idle = !requestInFlight;
            requestInFlight = true;
        }
        if (idle) {
            askNext();
        }
        return answer;
    }

    private void askNext() {
        CompletableFuture<Map<TopicPartition, Long>> answer;
        synchronized (this) {
            answer = nextResponse;
            nextResponse = null;
            requestInFlight = answer != null;
        }
        if (answer != null) {
            kafka.askLeaders(own, OffsetLookup.HIGH_WATERMARK).whenComplete((ends, failure) -> {
                if (failure == null) {
                    answer.complete(ends);
                } else {
                    answer.completeExceptionally(failure);
                }
                askNext();
            });
        }
    }
}
