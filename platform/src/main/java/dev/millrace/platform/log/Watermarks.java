package dev.millrace.platform.log;

import static java.util.Objects.requireNonNull;

import dev.millrace.platform.runtime.Deadline;
import dev.millrace.platform.runtime.Hurry;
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
 * Offsets below which lies every write acknowledged so far: the read barrier. In general these are Kafka's high
 * watermarks. The last stable offset would not do, as it trails a commit that has already returned. Each comes
 * from a leader that its followers have confirmed; see {@link LeaderCall}.
 *
 * <p>A node that holds the broker and every writer has seen each acknowledgement itself, and need not ask.
 */
public final class Watermarks {

    private static final class Mark {
        final AtomicLong end = new AtomicLong();

        /** The era in which Kafka was last asked. Writes from before that era are covered only by its answer. */
        volatile long askedIn = -1;
    }

    private final Kafka kafka;
    private final List<TopicPartition> own = new ArrayList<>();
    private final Map<TopicPartition, Mark> marks = new ConcurrentHashMap<>();
    private final AtomicLong era = new AtomicLong();
    private volatile boolean alone;
    private boolean asking;
    private @Nullable CompletableFuture<Map<TopicPartition, Long>> nextAnswer;

    public Watermarks(Kafka kafka, Topics topics) {
        this.kafka = kafka;
        own.add(topics.catalogue());
        own.addAll(topics.journal());
        own.addAll(topics.links());
    }

    /** Whether nothing can be acknowledged but by this process. */
    public boolean alone() {
        return alone;
    }

    public void alone(boolean alone) {
        forgetAll();
        this.alone = alone;
    }

    /** For when a write may have been committed unseen. */
    public void forgetAll() {
        era.incrementAndGet();
    }

    public void forget(List<TopicPartition> deleted) {
        deleted.forEach(marks::remove);
        kafka.forget(deleted);
    }

    /** For a topic that gave a record an offset which it had given before: it was deleted and created again. */
    public void replaced(String topic) {
        kafka.markReplaced(topic);
        forgetAll();
    }

    /** A writer calls this after its commit and before its acknowledgement. */
    public void committed(TopicPartition partition, long end) {
        mark(partition).end.accumulateAndGet(end, Math::max);
    }

    /** The barrier for a read that starts now. */
    public Ends now() {
        if (alone) {
            return this::end;
        }
        Hurry.giveWay();
        Map<TopicPartition, Long> ends = Kafka.answer(sharedAnswer());
        return partition -> requireNonNull(ends.get(partition));
    }

    /** The barrier for a feed request that starts now. */
    public long[] ends(List<TopicPartition> partitions) {
        return alone ? partitions.stream().mapToLong(this::end).toArray() : highWatermarks(partitions);
    }

    public long[] highWatermarks(List<TopicPartition> partitions) {
        return offsets(partitions, ListOffsets.HIGH_WATERMARK);
    }

    /**
     * Offsets that split no transaction: all below them is committed or aborted. A reader that starts there sees each
     * later request whole, and may see one that was acknowledged a moment ago.
     */
    public long[] settled(List<TopicPartition> partitions) {
        return alone ? ends(partitions) : stable(partitions);
    }

    /** How far the partitions can be read without waiting for an open transaction. */
    public long[] stable(List<TopicPartition> partitions) {
        return offsets(partitions, ListOffsets.LAST_STABLE);
    }

    /** The first offsets written at or after that time; the ends where there are none. */
    public long[] at(List<TopicPartition> partitions, Instant time) {
        long[] ends = ends(partitions);
        long millis = time.isBefore(Instant.EPOCH)
                ? 0
                : Math.min(time.getEpochSecond(), 1L << 40) * 1000 + time.getNano() / 1_000_000;
        long[] found = offsets(partitions, new ListOffsets(millis, IsolationLevel.READ_UNCOMMITTED));
        Arrays.setAll(found, i -> found[i] < 0 ? ends[i] : found[i]);
        return found;
    }

    private long[] offsets(List<TopicPartition> partitions, ListOffsets request) {
        Hurry.giveWay();
        Map<TopicPartition, Long> found = Kafka.answer(kafka.askLeaders(partitions, request));
        return partitions.stream()
                .mapToLong(partition -> requireNonNull(found.get(partition)))
                .toArray();
    }

    private Mark mark(TopicPartition partition) {
        Mark mark = marks.get(partition);
        return mark != null ? mark : marks.computeIfAbsent(partition, unused -> new Mark());
    }

    private long end(TopicPartition partition) {
        Mark mark = mark(partition);
        long now = era.get();
        if (mark.askedIn != now || !alone) {
            committed(partition, highWatermarks(List.of(partition))[0]);
            mark.askedIn = now;
        }
        return mark.end.get();
    }

    /** Readers share the next question to Kafka, never one that was sent before they arrived. */
    private CompletableFuture<Map<TopicPartition, Long>> sharedAnswer() {
        CompletableFuture<Map<TopicPartition, Long>> answer;
        boolean idle;
        synchronized (this) {
            if (nextAnswer == null) {
                nextAnswer = new CompletableFuture<>();
                nextAnswer.orTimeout(Deadline.PATIENCE.toMillis(), TimeUnit.MILLISECONDS);
            }
            answer = nextAnswer;
            idle = !asking;
            asking = true;
        }
        if (idle) {
            askNext();
        }
        return answer;
    }

    private void askNext() {
        CompletableFuture<Map<TopicPartition, Long>> answer;
        synchronized (this) {
            answer = nextAnswer;
            nextAnswer = null;
            asking = answer != null;
        }
        if (answer != null) {
            kafka.askLeaders(own, ListOffsets.HIGH_WATERMARK).whenComplete((ends, failure) -> {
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
