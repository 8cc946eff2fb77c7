package dev.millrace.sync.log;

import dev.millrace.platform.log.Kafka;
import dev.millrace.platform.log.LogReader;
import dev.millrace.platform.runtime.Deadline;
import dev.millrace.platform.runtime.Threads;
import dev.millrace.schemas.problem.Problem;
import java.time.Duration;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.Executor;
import java.util.concurrent.Semaphore;
import java.util.concurrent.SynchronousQueue;
import java.util.concurrent.ThreadPoolExecutor;
import java.util.concurrent.TimeUnit;
import java.util.function.Consumer;
import org.apache.kafka.clients.consumer.ConsumerConfig;
import org.apache.kafka.common.TopicPartition;
import org.jspecify.annotations.Nullable;

/**
 * Reads any part of any partition through a cache and a bounded pool of consumers. They never wait at the end of a
 * partition, as a fetch that is parked in the broker would hold up the next; {@link Tail} does that.
 */
public final class Chunks implements AutoCloseable {
    /** The most consumers that readers who are catching up ever use. */
    public static final int CONSUMERS = 4;

    static final Map<String, Object> FETCHES = Map.of(
            ConsumerConfig.MAX_PARTITION_FETCH_BYTES_CONFIG, 256 << 10, ConsumerConfig.MAX_POLL_RECORDS_CONFIG, 20_000);

    private static final int CHUNKS_AHEAD = 2;

    private record Place(TopicPartition partition, long offset) {}

    /** A consumer, and where it stands with its next fetch under way. */
    private record Idle(LogReader consumer, @Nullable Place place) {}

    private final Kafka kafka;
    private final ChunkCache cache = new ChunkCache();
    private final Map<Place, CompletableFuture<Chunk>> reading = new ConcurrentHashMap<>();
    private final Semaphore turns = new Semaphore(CONSUMERS, true);
    private final List<Idle> idle = new ArrayList<>();
    private int opened;

    /** Leaves half the consumers to readers who are waiting, and drops what it has no thread for. */
    private final Executor ahead = new ThreadPoolExecutor(
            0,
            CONSUMERS / 2,
            30,
            TimeUnit.SECONDS,
            new SynchronousQueue<>(),
            Threads.named("read-ahead"),
            new ThreadPoolExecutor.DiscardPolicy());

    public Chunks(Kafka kafka) {
        this.kafka = kafka;
    }

    public @Nullable Chunk cached(TopicPartition partition, long offset) {
        return cache.get(partition, offset);
    }

    /**
     * A chunk that covers an offset below the partition's high watermark. This blocks.
     *
     * @param check throws if the reader should stop waiting, as when its topic has been deleted
     */
    public Chunk read(TopicPartition partition, long offset, Runnable check) {
        Place place = new Place(partition, offset);
        while (true) {
            Chunk chunk = cache.get(partition, offset);
            if (chunk != null) {
                return chunk;
            }
            CompletableFuture<Chunk> mine = new CompletableFuture<>();
            CompletableFuture<Chunk> running = reading.putIfAbsent(place, mine);
            if (running == null) {
                return fetchFor(mine, place, check);
            }
            try {
                return Threads.result(running);
            } catch (Problem problem) {
                // Another reader's own reason to stop is not this one's.
                if (problem.kind() == Problem.Kind.UNAVAILABLE) {
                    throw problem;
                }
            }
        }
    }

    /**
     * Starts to fetch and prepare the chunks that follow one, while a reader works on that.
     *
     * @param end at most the partition's high watermark
     */
    public void readAhead(Chunk chunk, long end, Runnable check, Consumer<Chunk> prepare) {
        readAhead(chunk, end, check, prepare, CHUNKS_AHEAD);
    }

    private void readAhead(Chunk chunk, long end, Runnable check, Consumer<Chunk> prepare, int count) {
        // In a crowd, what was read ahead would only push out of the cache what others are working on.
        if (count == 0 || chunk.to() >= end || turns.availablePermits() < CONSUMERS - 1) {
            return;
        }
        Chunk cached = cache.get(chunk.partition(), chunk.to());
        if (cached != null) {
            readAhead(cached, end, check, prepare, count - 1);
        } else if (!reading.containsKey(new Place(chunk.partition(), chunk.to()))) {
            ahead.execute(() -> {
                try {
                    Chunk next = read(chunk.partition(), chunk.to(), check);
                    readAhead(next, end, check, prepare, count - 1);
                    prepare.accept(next);
                } catch (RuntimeException e) {
                    // The reader meets the same failure if it comes so far, and can tell its client.
                }
            });
        }
    }

    void add(Chunk chunk) {
        cache.put(chunk);
    }

    private Chunk fetchFor(CompletableFuture<Chunk> waiting, Place place, Runnable check) {
        try {
            Chunk chunk = fetch(place, check);
            cache.put(chunk);
            reading.remove(place);
            waiting.complete(chunk);
            return chunk;
        } catch (RuntimeException | Error e) {
            reading.remove(place);
            waiting.completeExceptionally(e);
            throw e;
        }
    }

    private Chunk fetch(Place place, Runnable check) {
        Deadline deadline = Deadline.after(Deadline.PATIENCE);
        Idle reader = borrow(place, deadline);
        Place reached = null;
        try {
            reader.consumer.readFrom(place.partition, place.offset);
            while (!deadline.passed()) {
                var polled = reader.consumer.poll(Duration.ofMillis(100));
                long next = reader.consumer.position(place.partition);
                if (next > place.offset) {
                    reached = new Place(place.partition, next);
                    return new Chunk(place.partition, place.offset, next, polled.records(place.partition));
                }
                check.run();
            }
            throw Problem.unavailable("Kafka is unreachable, or an open transaction holds this feed back");
        } finally {
            giveBack(new Idle(reader.consumer, reached));
        }
    }

    /** Prefers the consumer that stands at the place, then a new one, then the one that has been idle longest. */
    private Idle borrow(Place place, Deadline deadline) {
        try {
            if (!turns.tryAcquire(deadline.left().toNanos(), TimeUnit.NANOSECONDS)) {
                throw Problem.unavailable("this node's readers of Kafka are all busy or waiting");
            }
        } catch (InterruptedException e) {
            throw Threads.interrupted();
        }
        synchronized (idle) {
            for (int i = 0; i < idle.size(); i++) {
                if (place.equals(idle.get(i).place)) {
                    return idle.remove(i);
                }
            }
            if (opened == CONSUMERS) {
                return idle.remove(0);
            }
            Map<String, Object> tuning = new HashMap<>(FETCHES);
            tuning.put(ConsumerConfig.FETCH_MAX_WAIT_MS_CONFIG, 1);
            return new Idle(kafka.reader("catch-up-" + opened++, tuning), null);
        }
    }

    private void giveBack(Idle reader) {
        synchronized (idle) {
            idle.add(reader);
        }
        turns.release();
    }

    @Override
    public void close() {
        turns.drainPermits();
        synchronized (idle) {
            idle.forEach(reader -> reader.consumer.close());
            idle.clear();
        }
    }
}
