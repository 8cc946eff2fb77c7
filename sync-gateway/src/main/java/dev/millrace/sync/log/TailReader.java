package dev.millrace.sync.log;

import dev.millrace.platform.log.KafkaClients;
import dev.millrace.platform.log.LogReader;
import dev.millrace.platform.memory.MemoryBudget;
import dev.millrace.platform.runtime.BackgroundLoop;
import dev.millrace.platform.runtime.Deadline;
import java.time.Duration;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import org.apache.kafka.clients.consumer.ConsumerConfig;
import org.apache.kafka.clients.consumer.ConsumerRecords;
import org.apache.kafka.common.TopicPartition;

/**
 * One consumer on one thread that follows the end of every partition that a subscriber is waiting on. It puts the
 * records in the shared cache and wakes the waiters, which hold only their offsets.
 */
public final class TailReader implements AutoCloseable {

    /** Every waiter is woken this often, to send a heartbeat or to notice that its client has gone. */
    private static final Duration WAKE_INTERVAL = Duration.ofSeconds(5);

    /** A partition is unassigned after this many wake intervals in a row without a waiter. */
    private static final int MAX_IDLE_WAKES = 6;

    /** Guarded by the lock of the enclosing reader. */
    private static final class FollowedPartition {
        List<CompletableFuture<Void>> waiters = new ArrayList<>();
        long position;

        /** The offset after the last record. From here to the position there are only markers and aborted records. */
        long afterRecords;

        int idleWakes;

        FollowedPartition(long offset) {
            position = offset;
            afterRecords = offset;
        }
    }

    private final ChunkReader chunks;
    private final LogReader reader;
    private final Map<TopicPartition, FollowedPartition> followed = new HashMap<>();
    private final BackgroundLoop loop;
    private Deadline nextWake = Deadline.after(WAKE_INTERVAL);
    private boolean wakeAll;
    private boolean sawLargeRecord;

    public TailReader(KafkaClients kafka, ChunkReader chunks) {
        this.chunks = chunks;
        Map<String, Object> tuning = new HashMap<>(ChunkReader.FETCH_CONFIG);
        // A newly followed partition must wait for the fetch in flight, so fetches are kept short.
        tuning.put(ConsumerConfig.FETCH_MAX_WAIT_MS_CONFIG, 100);
        tuning.put(ConsumerConfig.FETCH_MAX_BYTES_CONFIG, 2 << 20);
        this.reader = kafka.reader("tail", tuning);
        this.loop = new BackgroundLoop("tail", Duration.ZERO, this::step, reader::close);
        loop.start();
    }

    /**
     * Completes when there may be a record at or after one of the offsets, and in any case within a few seconds.
     * Dependent actions run on this reader's thread, and must not block.
     */
    public synchronized CompletableFuture<Void> await(List<TopicPartition> partitions, long[] offsets) {
        CompletableFuture<Void> woken = new CompletableFuture<>();
        for (int i = 0; i < offsets.length; i++) {
            FollowedPartition partition = followed.get(partitions.get(i));
            if (partition == null) {
                partition = new FollowedPartition(offsets[i]);
                followed.put(partitions.get(i), partition);

                reader.wakeup();
            }
            partition.idleWakes = 0;
            if (offsets[i] < partition.afterRecords) {
                woken.complete(null);
                break;
            }
            partition.waiters.add(woken);
        }
        return woken;
    }

    /** Advances each end to this reader's position, if that is further. */
    public synchronized void advanceEnds(List<TopicPartition> partitions, long[] ends) {
        for (int i = 0; i < ends.length; i++) {
            FollowedPartition partition = followed.get(partitions.get(i));
            ends[i] = partition == null ? ends[i] : Math.max(ends[i], partition.position);
        }
    }

    /** Wakes every waiter, to check again that its dataset exists and that it is still authorised. */
    public synchronized void wakeAll() {
        if (!followed.isEmpty()) {
            wakeAll = true;
            reader.wakeup();
        }
    }

    private void step() {
        boolean due = nextWake.isExpired();
        nextWake = due ? Deadline.after(WAKE_INTERVAL) : nextWake;
        wake(updateAssignment(due));
        List<CompletableFuture<Void>> woken = new ArrayList<>();
        MemoryBudget.runOwnWork(() -> woken.addAll(cacheAndRelease(reader.poll(nextWake.remaining()))));
        wake(woken);
        if (sawLargeRecord) {
            // The consumer keeps its last response.
            sawLargeRecord = false;
            reader.disconnect();
        }
    }

    private synchronized List<CompletableFuture<Void>> updateAssignment(boolean due) {
        List<CompletableFuture<Void>> woken = new ArrayList<>();
        if (due) {
            followed.values()
                    .removeIf(partition -> partition.waiters.isEmpty() && ++partition.idleWakes > MAX_IDLE_WAKES);
        }
        if (due || wakeAll) {
            wakeAll = false;
            followed.values().forEach(partition -> release(partition, woken));
        }
        reader.assign(followed.keySet());
        followed.forEach((partition, state) -> reader.seek(partition, state.position));
        return woken;
    }

    private synchronized List<CompletableFuture<Void>> cacheAndRelease(ConsumerRecords<byte[], byte[]> records) {
        List<CompletableFuture<Void>> woken = new ArrayList<>();
        reader.assignment().forEach(partition -> {
            FollowedPartition state = followed.get(partition);
            long next = reader.position(partition);
            if (state != null && next > state.position) {
                var read = records.records(partition);
                LogChunk chunk = new LogChunk(partition, state.position, next, read);
                chunks.add(chunk);
                sawLargeRecord |= chunk.largestRecord() > ChunkReader.LARGE_RECORD_BYTES;
                state.position = next;
                if (!read.isEmpty()) {
                    state.afterRecords = read.get(read.size() - 1).offset() + 1;
                    release(state, woken);
                }
            }
        });
        return woken;
    }

    private static void release(FollowedPartition partition, List<CompletableFuture<Void>> woken) {
        woken.addAll(partition.waiters);
        partition.waiters = new ArrayList<>();
    }

    private static void wake(List<CompletableFuture<Void>> woken) {
        woken.forEach(waiter -> waiter.complete(null));
    }

    @Override
    public void close() {
        loop.stop();
        reader.wakeup();
        loop.close();
    }
}
