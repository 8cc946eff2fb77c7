package dev.millrace.formats.input;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.IOException;
import java.io.UncheckedIOException;
import java.util.Arrays;
import java.util.Map;
import java.util.TreeMap;
import java.util.function.BiConsumer;
import org.jspecify.annotations.Nullable;
import org.rocksdb.Options;
import org.rocksdb.RocksDB;
import org.rocksdb.RocksDBException;
import org.rocksdb.RocksIterator;
import org.rocksdb.WriteOptions;

/** A sorted map of strings that spills to a temporary RocksDB when it exceeds its memory budget. */
public final class ScratchIndex {
    private static final int ENTRY_OVERHEAD_BYTES = 80;

    private record SpilledIndex(Options options, WriteOptions withoutWal, RocksDB db) {}

    private final ScratchDirectory scratch;
    private final TreeMap<byte[], byte[]> memory = new TreeMap<>(Arrays::compareUnsigned);
    private final long writeBufferBytes;
    private long memoryLeft;
    private @Nullable SpilledIndex disk;

    ScratchIndex(ScratchDirectory scratch, long memoryBytes) {
        this.scratch = scratch;
        this.memoryLeft = memoryBytes;
        this.writeBufferBytes = Math.max(1 << 20, Math.min(32 << 20, memoryBytes));
    }

    public void put(String key, String text) {
        byte[] name = key.getBytes(UTF_8);
        byte[] value = text.getBytes(UTF_8);
        try {
            if (disk != null) {
                disk.db.put(disk.withoutWal, name, value);
                return;
            }
            int size = name.length + value.length + ENTRY_OVERHEAD_BYTES;
            scratch.meter().hold(size);
            memory.put(name, value);
            memoryLeft -= size;
            if (memoryLeft < 0) {
                spill();
            }
        } catch (RocksDBException | IOException e) {
            throw failed(e);
        }
    }

    private void spill() throws RocksDBException, IOException {
        RocksDB.loadLibrary();
        Options options = new Options()
                .setCreateIfMissing(true)
                .setWriteBufferSize(writeBufferBytes)
                .setAvoidFlushDuringShutdown(true);
        disk = new SpilledIndex(
                options,
                new WriteOptions().setDisableWAL(true),
                RocksDB.open(options, scratch.newPath().toString()));
        for (Map.Entry<byte[], byte[]> entry : memory.entrySet()) {
            disk.db.put(disk.withoutWal, entry.getKey(), entry.getValue());
        }
        memory.clear();
    }

    public @Nullable String get(String key) {
        try {
            byte[] value = disk == null ? memory.get(key.getBytes(UTF_8)) : disk.db.get(key.getBytes(UTF_8));
            return value == null ? null : new String(value, UTF_8);
        } catch (RocksDBException e) {
            throw failed(e);
        }
    }

    /**
     * Visits the entries whose keys have the prefix, in key order. The action may read this index, but not change it.
     */
    public void scan(String prefix, BiConsumer<String, String> action) {
        byte[] from = prefix.getBytes(UTF_8);
        byte[] to = Arrays.copyOf(from, from.length + 1);
        to[from.length] = (byte) 0xFF;
        if (disk == null) {
            memory.subMap(from, to)
                    .forEach((key, value) -> action.accept(new String(key, UTF_8), new String(value, UTF_8)));
            return;
        }
        try (RocksIterator entries = disk.db.newIterator()) {
            for (entries.seek(from);
                    entries.isValid() && Arrays.compareUnsigned(entries.key(), to) < 0;
                    entries.next()) {
                action.accept(new String(entries.key(), UTF_8), new String(entries.value(), UTF_8));
            }
            entries.status();
        } catch (RocksDBException e) {
            throw failed(e);
        }
    }

    private static UncheckedIOException failed(Exception e) {
        return new UncheckedIOException(
                new IOException("cannot use the folder for temporary files: " + e.getMessage(), e));
    }

    void close() {
        if (disk != null) {
            disk.db.close();
            disk.withoutWal.close();
            disk.options.close();
        }
    }
}
