package dev.millrace.app.importing;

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

/** A sorted map of texts that moves to disk when it outgrows its share of memory. */
final class ScratchIndex {
    private static final int ENTRY_BYTES = 80;

    private record Disk(Options options, WriteOptions unlogged, RocksDB db) {}

    private final Workspace workspace;
    private final TreeMap<byte[], byte[]> memory = new TreeMap<>(Arrays::compareUnsigned);
    private long room;
    private @Nullable Disk disk;

    ScratchIndex(Workspace workspace, long memoryBytes) {
        this.workspace = workspace;
        this.room = memoryBytes;
    }

    void put(String key, String text) {
        byte[] name = key.getBytes(UTF_8);
        byte[] value = text.getBytes(UTF_8);
        try {
            if (disk != null) {
                disk.db.put(disk.unlogged, name, value);
                return;
            }
            memory.put(name, value);
            room -= name.length + value.length + ENTRY_BYTES;
            if (room < 0) {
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
                .setWriteBufferSize(32 << 20)
                .setAvoidFlushDuringShutdown(true);
        disk = new Disk(
                options,
                new WriteOptions().setDisableWAL(true),
                RocksDB.open(options, workspace.newPath().toString()));
        for (Map.Entry<byte[], byte[]> entry : memory.entrySet()) {
            disk.db.put(disk.unlogged, entry.getKey(), entry.getValue());
        }
        memory.clear();
    }

    @Nullable
    String get(String key) {
        try {
            byte[] value = disk == null ? memory.get(key.getBytes(UTF_8)) : disk.db.get(key.getBytes(UTF_8));
            return value == null ? null : new String(value, UTF_8);
        } catch (RocksDBException e) {
            throw failed(e);
        }
    }

    /** Gives the entries whose keys have that prefix, in order. The action may read this index, but not change it. */
    void scan(String prefix, BiConsumer<String, String> action) {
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
            disk.unlogged.close();
            disk.options.close();
        }
    }
}
