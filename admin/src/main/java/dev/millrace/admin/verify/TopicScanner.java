package dev.millrace.admin.verify;

import dev.millrace.platform.log.KafkaClients;
import dev.millrace.platform.log.LogReader;
import dev.millrace.platform.memory.MemoryLease;
import dev.millrace.platform.runtime.Deadline;
import dev.millrace.schemas.problem.Problem;
import java.time.Duration;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.Map;
import java.util.function.Consumer;
import org.apache.kafka.clients.consumer.ConsumerRecord;
import org.apache.kafka.common.TopicPartition;
import org.jspecify.annotations.Nullable;

/** Reads the committed records of one partition at a time, foreign ones included. */
final class TopicScanner implements AutoCloseable {
    /** Long enough for a large request's open transaction, or for a change of leader. */
    private static final Duration STALL_TIMEOUT = Duration.ofMinutes(2);

    private static final Duration POLL_TIMEOUT = Duration.ofMillis(200);
    /** Reading through a smaller gap costs less than the fetch that a seek discards. */
    private static final int MIN_SEEK_DISTANCE = 2_000;

    private final LogReader reader;
    private final Deque<ConsumerRecord<byte[], byte[]>> polled = new ArrayDeque<>();
    private @Nullable TopicPartition assigned;
    /** {@link #polled} has all records of the assigned partition from this offset up to {@link #reached}. */
    private long from;

    private long reached;

    TopicScanner(KafkaClients kafka) {
        this.reader = kafka.rawReader("verify", Map.of("fetch.max.wait.ms", 10, "max.poll.records", MIN_SEEK_DISTANCE));
    }

    /** Gives every record below {@code end}. {@code check} runs before each poll, and may throw to stop the wait. */
    void scan(TopicPartition partition, long end, Runnable check, Consumer<ConsumerRecord<byte[], byte[]>> action) {
        for (var record = first(partition, 0, end, check);
                record != null;
                record = first(partition, record.offset() + 1, end, check)) {
            action.accept(record);
        }
    }

    /** The record at an offset, or null if compaction has removed it. Ascending offsets are the fastest. */
    @Nullable
    ConsumerRecord<byte[], byte[]> read(TopicPartition partition, long offset, Runnable check) {
        return first(partition, offset, offset + 1, check);
    }

    private @Nullable ConsumerRecord<byte[], byte[]> first(
            TopicPartition partition, long offset, long end, Runnable check) {
        if (offset >= end) {
            return null;
        }
        if (!partition.equals(assigned) || offset < from || offset > reached + MIN_SEEK_DISTANCE) {
            reader.readFrom(partition, offset);
            assigned = partition;
            polled.clear();
            reached = offset;
        }
        from = offset;
        while (true) {
            while (!polled.isEmpty() && polled.getFirst().offset() < offset) {
                polled.removeFirst();
            }
            if (!polled.isEmpty()) {
                return polled.getFirst().offset() < end ? polled.getFirst() : null;
            } else if (reached >= end) {
                return null;
            }
            poll(partition, check);
        }
    }

    private void poll(TopicPartition partition, Runnable check) {
        for (Deadline deadline = Deadline.after(STALL_TIMEOUT); !deadline.isExpired(); ) {
            check.run();
            MemoryLease.endStep();
            var records = reader.poll(POLL_TIMEOUT);
            long next = reader.position(partition);
            if (next > reached) {
                polled.addAll(records.records(partition));
                reached = next;
                return;
            }
        }
        throw Problem.unavailable("partition " + partition.partition() + " of the topic " + partition.topic()
                + " cannot be read beyond offset " + reached + "; Kafka is unreachable, or a transaction stays open");
    }

    @Override
    public void close() {
        reader.close();
    }
}
