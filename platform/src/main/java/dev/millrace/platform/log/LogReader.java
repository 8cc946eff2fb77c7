package dev.millrace.platform.log;

import static java.util.Objects.requireNonNull;

import dev.millrace.platform.runtime.Threads;
import java.time.Duration;
import java.util.Collection;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.Semaphore;
import java.util.concurrent.TimeUnit;
import java.util.function.Supplier;
import org.apache.kafka.clients.consumer.Consumer;
import org.apache.kafka.clients.consumer.ConsumerRecords;
import org.apache.kafka.clients.consumer.OffsetOutOfRangeException;
import org.apache.kafka.common.TopicPartition;
import org.apache.kafka.common.errors.WakeupException;
import org.jspecify.annotations.Nullable;

/**
 * Reads committed records from offsets that the caller chooses. It tracks its own positions, and replaces its consumer
 * after a failure and whenever {@link KafkaClients#connectionEpoch} changes. It never rewinds or skips a record by itself.
 *
 * <p>It is not thread-safe, except for {@link #wakeup}.
 */
public final class LogReader implements AutoCloseable {
    private final KafkaClients kafka;
    private final Supplier<Consumer<byte[], byte[]>> consumers;
    private final Map<TopicPartition, Long> positions = new HashMap<>();
    private final Set<TopicPartition> pendingSeeks = new HashSet<>();
    private final Semaphore wakeups = new Semaphore(0);
    private final KafkaClients.ReconnectSubscription reconnects;
    private volatile @Nullable Consumer<byte[], byte[]> consumer;
    private long epoch;

    /** Set during a poll. One that threw may have moved the consumer past records that it did not return. */
    private boolean broken;

    LogReader(KafkaClients kafka, Supplier<Consumer<byte[], byte[]>> consumers) {
        this.kafka = kafka;
        this.consumers = consumers;
        this.reconnects = kafka.onReconnect(this::wakeup);
    }

    /** Reads these partitions and no others. One that is new to the reader starts at offset 0. */
    public void assign(Collection<TopicPartition> partitions) {
        positions.keySet().retainAll(partitions);
        pendingSeeks.retainAll(partitions);
        partitions.stream()
                .filter(partition -> !positions.containsKey(partition))
                .forEach(partition -> seek(partition, 0));
    }

    /** Assigns the partition if necessary. Seeking to the current position keeps prefetched records. */
    public void seek(TopicPartition partition, long offset) {
        Long before = positions.put(partition, offset);
        if (before == null || before != offset) {
            pendingSeeks.add(partition);
        }
    }

    /** Reads only this partition, from this offset. */
    public void readFrom(TopicPartition partition, long offset) {
        assign(List.of(partition));
        seek(partition, offset);
    }

    public Set<TopicPartition> assignment() {
        return Set.copyOf(positions.keySet());
    }

    /** The offset below which every committed record of an assigned partition has been returned. */
    public long position(TopicPartition partition) {
        return requireNonNull(positions.get(partition));
    }

    /** Returns early, and empty, after a {@link #wakeup}. An empty poll may still have moved a position. */
    public ConsumerRecords<byte[], byte[]> poll(Duration timeout) {
        if (positions.isEmpty()) {
            disconnect();
            awaitWakeup(timeout);
            return ConsumerRecords.empty();
        }
        Consumer<byte[], byte[]> open = prepare();
        ConsumerRecords<byte[], byte[]> polled = ConsumerRecords.empty();
        try {
            polled = wakeups.drainPermits() > 0 ? polled : open.poll(timeout);
            polled.nextOffsets().forEach((partition, next) -> positions.merge(partition, next.offset(), Math::max));
        } catch (WakeupException e) {
            wakeups.drainPermits();
        } catch (OffsetOutOfRangeException e) {
            kafka.logStartsAfter(e).forEach(this::seek);
        }
        broken = false;
        return polled;
    }

    private void awaitWakeup(Duration timeout) {
        try {
            if (wakeups.tryAcquire(timeout.toNanos(), TimeUnit.NANOSECONDS)) {
                wakeups.drainPermits();
            }
        } catch (InterruptedException e) {
            throw Threads.interrupted();
        }
    }

    private Consumer<byte[], byte[]> prepare() {
        Consumer<byte[], byte[]> open = consumer;
        if (open == null || broken || epoch != kafka.connectionEpoch()) {
            disconnect();
            epoch = kafka.connectionEpoch();
            open = consumers.get();
            consumer = open;
            pendingSeeks.addAll(positions.keySet());
        }
        broken = true;
        if (!open.assignment().equals(positions.keySet())) {
            open.assign(assignment());
        }
        for (TopicPartition partition : pendingSeeks) {
            open.seek(partition, position(partition));
        }
        pendingSeeks.clear();
        return open;
    }

    public void wakeup() {
        wakeups.release();
        Consumer<byte[], byte[]> open = consumer;
        if (open != null) {
            open.wakeup();
        }
    }

    /** Frees the consumer and its buffers. The next poll opens another. */
    public void disconnect() {
        Consumer<byte[], byte[]> open = consumer;
        consumer = null;
        if (open != null) {
            open.close();
        }
    }

    @Override
    public void close() {
        reconnects.close();
        disconnect();
    }
}
