package dev.millrace.sync.log;

import static java.util.Objects.requireNonNullElse;

import dev.millrace.platform.log.KafkaClients;
import dev.millrace.platform.log.LogReader;
import dev.millrace.platform.memory.MemoryBudget;
import dev.millrace.platform.memory.MemoryLease;
import dev.millrace.platform.runtime.Deadline;
import dev.millrace.platform.runtime.Threads;
import dev.millrace.schemas.problem.Problem;
import java.time.Duration;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionException;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.Executor;
import java.util.concurrent.Semaphore;
import java.util.concurrent.SynchronousQueue;
import java.util.concurrent.ThreadPoolExecutor;
import java.util.concurrent.TimeUnit;
import java.util.function.BiFunction;
import java.util.function.Consumer;
import java.util.function.Supplier;
import org.apache.kafka.clients.consumer.ConsumerConfig;
import org.apache.kafka.common.KafkaException;
import org.apache.kafka.common.TopicPartition;
import org.jspecify.annotations.Nullable;

/**
 * Reads any range of any partition through a cache and a bounded pool of consumers. These never poll at the end of a
 * partition, because a fetch that waits in the broker would delay the next one. {@link TailReader} follows the ends.
 */
public final class ChunkReader implements AutoCloseable {
    /** The size of the consumer pool for readers that are catching up. */
    public static final int MAX_CONSUMERS = 4;

    static final Map<String, Object> FETCH_CONFIG = Map.of(
            ConsumerConfig.MAX_PARTITION_FETCH_BYTES_CONFIG, 256 << 10, ConsumerConfig.MAX_POLL_RECORDS_CONFIG, 20_000);

    private static final int READ_AHEAD_CHUNKS = 2;
    static final int LARGE_RECORD_BYTES = 2 << 20;

    private record FetchPosition(TopicPartition partition, long offset) {}

    /** A consumer, and the position from which it is prefetching, if known. */
    private record PooledConsumer(
            LogReader consumer, @Nullable FetchPosition position) {}

    private final BiFunction<String, Map<String, Object>, LogReader> readers;
    private final ChunkCache cache = new ChunkCache();
    private final Map<FetchPosition, CompletableFuture<LogChunk>> inFlight = new ConcurrentHashMap<>();
    private final Semaphore permits = new Semaphore(MAX_CONSUMERS, true);
    private final List<PooledConsumer> idle = new ArrayList<>();
    private int opened;
    private final Executor fetchExecutor = Threads.pool("fetch", MAX_CONSUMERS);

    /** Uses at most half the consumers, and discards a read-ahead for which it has no thread. */
    private final Executor readAheadExecutor = new ThreadPoolExecutor(
            0,
            MAX_CONSUMERS / 2,
            30,
            TimeUnit.SECONDS,
            new SynchronousQueue<>(),
            Threads.threadFactory("read-ahead"),
            new ThreadPoolExecutor.DiscardPolicy());

    public ChunkReader(KafkaClients kafka) {
        this(kafka::reader);
    }

    /** {@code readers} creates a consumer from its name and its configuration. */
    ChunkReader(BiFunction<String, Map<String, Object>, LogReader> readers) {
        this.readers = readers;
    }

    public @Nullable LogChunk cached(TopicPartition partition, long offset) {
        return cache.get(partition, offset);
    }

    /**
     * A chunk that covers an offset below the partition's high watermark. This blocks.
     *
     * @param check throws if the reader should stop waiting, as when its topic has been deleted
     */
    public LogChunk read(TopicPartition partition, long offset, Runnable check) {
        LogChunk chunk = find(partition, offset, check);
        // The cache may drop it while this reader has it.
        MemoryLease.useForEntity(chunk.recordBytes());
        return chunk;
    }

    private LogChunk find(TopicPartition partition, long offset, Runnable check) {
        FetchPosition position = new FetchPosition(partition, offset);
        while (true) {
            LogChunk chunk = cache.get(partition, offset);
            if (chunk != null) {
                return chunk;
            }
            CompletableFuture<LogChunk> mine = new CompletableFuture<>();
            CompletableFuture<LogChunk> running = inFlight.putIfAbsent(position, mine);
            if (running == null) {
                try {
                    return fetchAndComplete(mine, position, check);
                } catch (Problem problem) {
                    if (!MemoryLease.require().waitIfOwed()) {
                        throw problem;
                    }
                    continue;
                }
            }
            try {
                return Threads.result(running);
            } catch (Problem problem) {
                // The other reader's check or lease failed, which need not apply to this reader, so retry.
                if (problem.kind() == Problem.Kind.UNAVAILABLE) {
                    throw problem;
                }
            }
        }
    }

    /**
     * Starts fetching and rendering the chunks after this one, while a reader works on it.
     *
     * @param end at most the partition's high watermark
     */
    public void readAhead(LogChunk chunk, long end, Runnable check, Consumer<LogChunk> prepare) {
        readAhead(chunk, end, check, prepare, READ_AHEAD_CHUNKS);
    }

    private void readAhead(LogChunk chunk, long end, Runnable check, Consumer<LogChunk> prepare, int count) {
        // With many readers, reading ahead would only evict the chunks that others are using.
        if (count == 0
                || chunk.to() >= end
                || chunk.largestRecord() > LARGE_RECORD_BYTES
                || permits.availablePermits() < MAX_CONSUMERS - 1) {
            return;
        }
        LogChunk cached = cache.get(chunk.partition(), chunk.to());
        if (cached != null) {
            readAhead(cached, end, check, prepare, count - 1);
        } else if (!inFlight.containsKey(new FetchPosition(chunk.partition(), chunk.to()))) {
            readAheadExecutor.execute(() -> {
                try (MemoryLease lease = MemoryBudget.ofProcess().open(MemoryLease.LeaseKind.REQUEST, "read-ahead")) {
                    lease.run(() -> {
                        LogChunk next = read(chunk.partition(), chunk.to(), check);
                        readAhead(next, end, check, prepare, count - 1);
                        prepare.accept(next);
                        reweigh(next);
                    });
                } catch (RuntimeException e) {
                    // The reader gets the same failure if it reads this far, and reports it to its client.
                }
            });
        }
    }

    /** Call it after rendering a chunk, so that the cache counts that. */
    public void reweigh(LogChunk chunk) {
        cache.reweigh(chunk);
    }

    void add(LogChunk chunk) {
        cache.put(chunk);
    }

    private LogChunk fetchAndComplete(CompletableFuture<LogChunk> waiting, FetchPosition position, Runnable check) {
        try {
            MemoryLease lease = MemoryLease.require();
            Deadline deadline = Deadline.after(Deadline.REQUEST_TIMEOUT);
            LogChunk chunk = onFetchThread(() -> lease.callWithoutWaiting(() -> fetch(position, check, deadline)));
            cache.put(chunk);
            inFlight.remove(position);
            waiting.complete(chunk);
            return chunk;
        } catch (RuntimeException | Error e) {
            inFlight.remove(position);
            waiting.completeExceptionally(e);
            throw e;
        }
    }

    /** The JDK keeps a native buffer of the largest socket read for each thread, so only a few threads poll. */
    private LogChunk onFetchThread(Supplier<LogChunk> fetch) {
        try {
            return CompletableFuture.supplyAsync(fetch, fetchExecutor).join();
        } catch (CompletionException e) {
            throw Threads.unwrap(e) instanceof RuntimeException cause ? cause : e;
        }
    }

    private LogChunk fetch(FetchPosition position, Runnable check, Deadline deadline) {
        PooledConsumer reader = borrow(position, deadline);
        FetchPosition reached = null;
        try {
            reader.consumer.readFrom(position.partition, position.offset);
            while (!deadline.isExpired()) {
                var polled = reader.consumer.poll(Duration.ofMillis(100));
                long next = reader.consumer.position(position.partition);
                if (next > position.offset) {
                    MemoryLease.check();
                    LogChunk chunk =
                            new LogChunk(position.partition, position.offset, next, polled.records(position.partition));
                    reached = chunk.largestRecord() > LARGE_RECORD_BYTES
                            ? null
                            : new FetchPosition(position.partition, next);
                    return chunk;
                }
                check.run();
            }
            throw Problem.unavailable("Kafka is unreachable, or an open transaction holds this feed back");
        } catch (KafkaException e) {
            // The consumer wraps a charge that fails in its deserializer.
            throw requireNonNullElse(Threads.findCause(e, Problem.class), e);
        } finally {
            if (reached == null) {
                // A consumer keeps its last response, which is as large as the record.
                reader.consumer.disconnect();
            }
            release(new PooledConsumer(reader.consumer, reached));
        }
    }

    /** Prefers the consumer that is already at the position, then a new one, then the one idle longest. */
    private PooledConsumer borrow(FetchPosition position, Deadline deadline) {
        try {
            if (!permits.tryAcquire(deadline.remaining().toNanos(), TimeUnit.NANOSECONDS)) {
                throw Problem.unavailable("this node's readers of Kafka are all busy or waiting");
            }
        } catch (InterruptedException e) {
            throw Threads.interrupted();
        }
        synchronized (idle) {
            for (int i = 0; i < idle.size(); i++) {
                if (position.equals(idle.get(i).position)) {
                    return idle.remove(i);
                }
            }
            if (opened == MAX_CONSUMERS) {
                return idle.remove(0);
            }
            Map<String, Object> tuning = new HashMap<>(FETCH_CONFIG);
            tuning.put(ConsumerConfig.FETCH_MAX_WAIT_MS_CONFIG, 1);
            return new PooledConsumer(readers.apply("catch-up-" + opened++, tuning), null);
        }
    }

    private void release(PooledConsumer reader) {
        synchronized (idle) {
            idle.add(reader);
        }
        permits.release();
    }

    @Override
    public void close() {
        permits.drainPermits();
        synchronized (idle) {
            idle.forEach(reader -> reader.consumer.close());
            idle.clear();
        }
    }
}
