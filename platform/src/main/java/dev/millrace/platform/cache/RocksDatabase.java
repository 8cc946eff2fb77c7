package dev.millrace.platform.cache;

import dev.millrace.platform.cluster.PartitionMovedException;
import dev.millrace.platform.memory.MemoryLease;
import dev.millrace.platform.runtime.InlineAttempt;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.Collections;
import java.util.List;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.locks.ReentrantReadWriteLock;
import org.jspecify.annotations.Nullable;
import org.rocksdb.BlockBasedTableConfig;
import org.rocksdb.BloomFilter;
import org.rocksdb.Cache;
import org.rocksdb.CompressionType;
import org.rocksdb.FlushOptions;
import org.rocksdb.IndexType;
import org.rocksdb.InfoLogLevel;
import org.rocksdb.LRUCache;
import org.rocksdb.Options;
import org.rocksdb.ReadOptions;
import org.rocksdb.RocksDB;
import org.rocksdb.RocksDBException;
import org.rocksdb.RocksIterator;
import org.rocksdb.Slice;
import org.rocksdb.Status;
import org.rocksdb.WriteBatch;
import org.rocksdb.WriteBufferManager;
import org.rocksdb.WriteOptions;

/**
 * A RocksDB database that is only a cache. It has no write-ahead log, since Kafka is the log. After a crash it holds
 * the batches up to some point, each whole, and at least those before the last {@link #flush}.
 *
 * <p>All databases of a process share one memory budget, their files' filters and indexes included. When it
 * runs out, RocksDB flushes the database being written, so each owner must {@link #flush} its own periodically.
 *
 * <p>One thread writes; any may read. A call after {@link #close} throws {@link PartitionMovedException}.
 */
public final class RocksDatabase implements AutoCloseable {
    static {
        RocksDB.loadLibrary();
    }

    private static final Cache BLOCK_CACHE = new LRUCache(256L << 20, 4, false, 0.3);
    private static final WriteBufferManager MEMTABLES = new WriteBufferManager(128L << 20, BLOCK_CACHE);
    private static final BloomFilter FILTER = new BloomFilter(10);
    private static final org.rocksdb.MergeOperator APPEND = new org.rocksdb.StringAppendOperator("");
    private static final WriteOptions WITHOUT_WAL = new WriteOptions().setDisableWAL(true);

    private static final int BUFFER_BYTES = 16 << 10;
    private static final ThreadLocal<byte[]> BUFFERS = ThreadLocal.withInitial(() -> new byte[BUFFER_BYTES]);

    /** Stands for a value that is larger than the reader asked for. Compare it by identity. */
    @SuppressWarnings("MutablePublicArray")
    public static final byte[] OVERSIZE = new byte[0];

    /** The size at which a writer should close a batch. Writing a batch takes twice its size in memory. */
    public static final int MAX_BATCH_BYTES = 16 << 20;

    /** Receives the entries of a scan, and returns whether to continue. */
    @FunctionalInterface
    public interface ScanVisitor {
        boolean visit(byte[] key, byte[] value);
    }

    @FunctionalInterface
    private interface RocksOperation<T> {
        T run() throws RocksDBException;
    }

    private final Options options;
    private final RocksDB db;
    private final ReentrantReadWriteLock closeLock = new ReentrantReadWriteLock();
    private boolean closed;

    public RocksDatabase(Path directory) {
        options = new Options()
                .setCreateIfMissing(true)
                .setMergeOperator(APPEND)
                .setWriteBufferSize(32L << 20)
                .setWriteBufferManager(MEMTABLES)
                .setMaxWriteBufferNumber(3)
                // Every file spans all keys, so levelled compaction would rewrite whole levels.
                // Bloom filters keep the extra sorted runs cheap.
                .setCompactionStyle(org.rocksdb.CompactionStyle.UNIVERSAL)
                .setLevel0FileNumCompactionTrigger(10)
                .setAllowConcurrentMemtableWrite(false)
                .setMemtableWholeKeyFiltering(true)
                .setMemtablePrefixBloomSizeRatio(0.007)
                .setCompressionType(CompressionType.LZ4_COMPRESSION)
                .setAllowFAllocate(false)
                .setStatsDumpPeriodSec(0)
                .setInfoLogLevel(InfoLogLevel.WARN_LEVEL)
                .setKeepLogFileNum(2)
                .setTableFormatConfig(new BlockBasedTableConfig()
                        .setBlockCache(BLOCK_CACHE)
                        .setBlockSize(8 << 10)
                        .setFilterPolicy(FILTER)
                        // In partitions, so that a miss loads 4 KiB and not the filter of a whole file.
                        .setCacheIndexAndFilterBlocks(true)
                        .setCacheIndexAndFilterBlocksWithHighPriority(true)
                        .setIndexType(IndexType.kTwoLevelIndexSearch)
                        .setPartitionFilters(true)
                        .setPinTopLevelIndexAndFilter(true)
                        // Level 0 has only the newest, small files, which every lookup must ask.
                        .setPinL0FilterAndIndexBlocksInCache(true));
        try {
            db = RocksDB.open(options, DurableDirectories.create(directory).toString());
        } catch (RocksDBException | IOException e) {
            options.close();
            throw failed(e);
        }
    }

    public byte @Nullable [] get(byte[] key) {
        return get(key, Integer.MAX_VALUE);
    }

    /** The value, or null, or {@link #OVERSIZE}. A large value is charged to the thread's lease before it is loaded. */
    public byte @Nullable [] get(byte[] key, int maxBytes) {
        for (byte[] buffer = BUFFERS.get(); ; ) {
            byte[] into = buffer;
            int size = use(() -> db.get(key, into));
            InlineAttempt.check(size);
            if (size == RocksDB.NOT_FOUND) {
                return null;
            } else if (size > maxBytes) {
                return OVERSIZE;
            } else if (size <= buffer.length) {
                return size == buffer.length && size > BUFFER_BYTES ? buffer : Arrays.copyOf(buffer, size);
            }
            buffer = allocate(size);
        }
    }

    /** Its reader copies a value once or twice as it decodes it. */
    private static byte[] allocate(int size) {
        MemoryLease.useForEntity(3L * size);
        return new byte[size];
    }

    private static byte[] value(RocksIterator entries, int maxBytes) {
        byte[] buffer = BUFFERS.get();
        int size = entries.value(buffer);
        if (size > maxBytes) {
            return OVERSIZE;
        } else if (size <= buffer.length) {
            return Arrays.copyOf(buffer, size);
        }
        byte[] value = allocate(size);
        entries.value(value);
        return value;
    }

    /** The native memory of all databases: cached blocks, filters, indexes and unflushed writes. */
    public static long memoryUsed() {
        return BLOCK_CACHE.getUsage();
    }

    /** The value of each key, or null. It is for values that are always small. */
    public List<byte @Nullable []> getAll(List<byte[]> keys) {
        if (keys.size() <= 1) {
            return keys.isEmpty() ? List.of() : Collections.singletonList(get(keys.get(0)));
        }
        InlineAttempt.abort();
        return use(() -> db.multiGetAsList(keys));
    }

    /** Visits, in order, the keys that start with {@code prefix} and are not less than {@code from}. */
    public void scan(byte[] prefix, byte[] from, ScanVisitor visitor) {
        scan(prefix, from, Integer.MAX_VALUE, visitor);
    }

    /** The same, with {@link #OVERSIZE} in place of each value that is larger than {@code maxBytes}. */
    public void scan(byte[] prefix, byte[] from, int maxBytes, ScanVisitor visitor) {
        InlineAttempt.abort();
        use(() -> {
            try (Slice end = new Slice(successor(prefix));
                    ReadOptions bounded = new ReadOptions().setIterateUpperBound(end);
                    RocksIterator entries = db.newIterator(bounded)) {
                entries.seek(Arrays.compareUnsigned(from, prefix) < 0 ? prefix : from);
                while (entries.isValid() && visitor.visit(entries.key(), value(entries, maxBytes))) {
                    entries.next();
                }
                entries.status();
                return true;
            }
        });
    }

    /** Applies the batch atomically. */
    public void write(RocksWriteBatch changes) {
        if (!changes.isEmpty()) {
            use(() -> {
                try (WriteBatch batch = new WriteBatch(changes.serialized())) {
                    db.write(WITHOUT_WAL, batch);
                    return true;
                }
            });
        }
    }

    /** Applies the batch atomically and empties it, so that a long series of changes can be written in steps. */
    public void drain(RocksWriteBatch changes) {
        write(changes);
        changes.clear();
    }

    /** Removes every key that starts with {@code prefix}. */
    public void clear(byte[] prefix) {
        AtomicBoolean any = new AtomicBoolean();
        scan(prefix, prefix, (key, value) -> {
            any.set(true);
            return false;
        });
        if (any.get()) {
            use(() -> {
                db.deleteRange(WITHOUT_WAL, prefix, successor(prefix));
                return true;
            });
        }
    }

    /** Puts all that has been written on disk. */
    public void flush() {
        use(() -> {
            try (FlushOptions wait = new FlushOptions().setWaitForFlush(true).setAllowWriteStall(true)) {
                db.flush(wait);
                return true;
            }
        });
    }

    /** The smallest key above all that start with {@code prefix}, which must not consist only of 0xFF bytes. */
    private static byte[] successor(byte[] prefix) {
        int last = prefix.length - 1;
        while (prefix[last] == (byte) 0xFF) {
            last--;
        }
        byte[] successor = Arrays.copyOf(prefix, last + 1);
        successor[last]++;
        return successor;
    }

    private <T> T use(RocksOperation<T> operation) {
        closeLock.readLock().lock();
        try {
            if (closed) {
                throw new PartitionMovedException();
            }
            return operation.run();
        } catch (RocksDBException e) {
            throw failed(e);
        } finally {
            closeLock.readLock().unlock();
        }
    }

    /** Whether this failure means that a database's files are damaged, as opposed to a full disk, for example. */
    public static boolean isCorruption(Throwable failure) {
        return failure instanceof RocksDBException rocks
                && rocks.getStatus() != null
                && rocks.getStatus().getCode() == Status.Code.Corruption;
    }

    private static UncheckedIOException failed(Exception cause) {
        return new UncheckedIOException(new IOException(
                "a local cache failed (if that lasts, stop the node and delete its views and writer directories): "
                        + cause.getMessage(),
                cause));
    }

    /** RocksDB flushes unlogged writes as it closes. */
    @Override
    public void close() {
        closeLock.writeLock().lock();
        try {
            closed = true;
            db.close();
            options.close();
        } finally {
            closeLock.writeLock().unlock();
        }
    }
}
