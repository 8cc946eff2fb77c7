package dev.millrace.ingest.writer;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNull;

import dev.millrace.ingest.core.EntityKey;
import dev.millrace.ingest.core.EntityState;
import dev.millrace.ingest.core.WriterIndex;
import dev.millrace.platform.cache.RocksDatabase;
import dev.millrace.platform.cache.RocksWriteBatch;
import dev.millrace.platform.memory.Footprint;
import dev.millrace.platform.memory.MemoryLease;
import dev.millrace.schemas.entity.Entity;
import dev.millrace.schemas.stored.Links;
import dev.millrace.schemas.stored.Varints;
import dev.millrace.schemas.wire.Encoded;
import java.nio.ByteBuffer;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.BiFunction;
import org.jspecify.annotations.Nullable;

/**
 * The writer's index in RocksDB. A key is an 8-byte section and a string: a dataset id and an entity id, or {@link
 * #NOTES} and a note's key. Each section has an {@link IndexCheckpoint}, written in the same batch as the data that it
 * covers. A section without one is invalid, and is rebuilt.
 *
 * <p>A long list of links has a key of its own, in the section that is the negative of the dataset id. So have the lossy members. An unreferenced one stays until the dataset is cleared.
 */
final class RocksWriterIndex implements WriterIndex, AutoCloseable {
    static final long NOTES = 0;

    private static final long CHECKPOINTS = 1;
    private static final int MAX_INLINE_LINK_BYTES = 4 << 10;

    /** Marks links that are stored under their own key. No URI contains a zero byte. */
    private static final byte[] EXTERNAL_LINKS = {0};

    /** The flags below an entry's version. The last three say that it has something which most entries lack. */
    private static final int DELETED = 1;

    private static final int TOUCHED = 2;
    private static final int PROVENANCE = 4;
    private static final int LOSSY = 8;
    private static final int FLAG_BITS = 4;

    /** The next offset of each partition, and the writer's clock at the time. */
    record IndexCheckpoint(long[] offsets, long clock) {}

    private final RocksDatabase rocks;
    private final Runnable onRead;
    private final Set<Long> staged = new HashSet<>();

    /** Every step of a long request reads the index, so {@code onRead} signals progress to waiting callers. */
    RocksWriterIndex(Path directory, Runnable onRead) {
        this(new RocksDatabase(directory), onRead);
    }

    private RocksWriterIndex(RocksDatabase rocks, Runnable onRead) {
        this.rocks = rocks;
        this.onRead = onRead;
    }

    /** The same index for a transaction that runs beside the others, and so has its own staged sections. Do not close it. */
    RocksWriterIndex forConcurrentTransaction() {
        RocksWriterIndex other = new RocksWriterIndex(rocks, onRead);
        other.staged.add(NOTES);
        other.stage(Map.of(), Map.of());
        return other;
    }

    @Override
    public List<@Nullable EntityState> entries(List<EntityKey> keys) {
        onRead.run();
        List<@Nullable EntityState> entries = new ArrayList<>(keys.size());
        for (byte[] value : rocks.getAll(
                keys.stream().map(key -> key(key.dataset(), key.id())).toList())) {
            EntityKey key = keys.get(entries.size());
            entries.add(value == null ? null : entry(key.dataset(), key.id(), value));
        }
        return entries;
    }

    @Override
    public List<Map.Entry<String, EntityState>> scan(long dataset, String prefix, String after, int limit) {
        return scan(dataset, prefix, after, limit, (id, value) -> entry(dataset, id, value));
    }

    boolean hasMoreThan(int count, long dataset, String prefix) {
        AtomicInteger found = new AtomicInteger();
        rocks.scan(key(dataset, prefix), key(dataset, prefix), (key, value) -> found.incrementAndGet() <= count);
        return found.get() > count;
    }

    @Override
    public @Nullable String note(String key) {
        byte[] value = rocks.get(key(NOTES, key));
        return value == null ? null : new String(value, UTF_8);
    }

    @Override
    public List<Map.Entry<String, String>> notes(String prefix, String after, int limit) {
        return scan(NOTES, prefix, after, limit, (key, value) -> new String(value, UTF_8));
    }

    @Override
    public void stage(Map<EntityKey, EntityState> entries, Map<String, @Nullable String> notes) {
        RocksWriteBatch changes = new RocksWriteBatch();
        entries.forEach((key, entry) -> {
            staged.add(key.dataset());
            put(changes, key, entry);
        });
        notes.forEach((key, note) -> {
            staged.add(NOTES);
            put(changes, key, note);
        });
        staged.forEach(section -> changes.delete(checkpointKey(section)));
        rocks.write(changes);
    }

    /** The sections whose checkpoints {@link #stage} has deleted since the last call. */
    Set<Long> takeStaged() {
        Set<Long> taken = Set.copyOf(staged);
        staged.clear();
        return taken;
    }

    @Nullable
    IndexCheckpoint checkpoint(long section) {
        byte[] value = rocks.get(checkpointKey(section));
        if (value == null) {
            return null;
        }
        ByteBuffer buffer = ByteBuffer.wrap(value);
        long clock = buffer.getLong();
        long[] offsets = new long[buffer.remaining() / Long.BYTES];
        buffer.asLongBuffer().get(offsets);
        return new IndexCheckpoint(offsets, clock);
    }

    void clear(long section) {
        rocks.write(new RocksWriteBatch().delete(checkpointKey(section)));
        rocks.clear(key(section, ""));
        rocks.clear(key(-section, ""));
    }

    void flush() {
        rocks.flush();
    }

    void write(RocksWriteBatch changes) {
        rocks.write(changes);
    }

    static RocksWriteBatch put(RocksWriteBatch changes, long section, IndexCheckpoint checkpoint) {
        ByteBuffer value = ByteBuffer.allocate(Long.BYTES * (1 + checkpoint.offsets.length))
                .putLong(checkpoint.clock);
        value.asLongBuffer().put(checkpoint.offsets);
        return changes.put(checkpointKey(section), value.array());
    }

    static RocksWriteBatch put(RocksWriteBatch changes, String key, @Nullable String note) {
        return note == null ? changes.delete(key(NOTES, key)) : changes.put(key(NOTES, key), note.getBytes(UTF_8));
    }

    static RocksWriteBatch put(RocksWriteBatch changes, EntityKey key, EntityState entry) {
        if (entry.removed()) {
            return changes.delete(key(key.dataset(), key.id()));
        }
        byte[] provenance = entry.provenance();
        byte[] lossy = entry.lossy().get();
        boolean touched = entry.touched() != entry.recorded();
        long versionAndFlags = (entry.version() << FLAG_BITS)
                | (entry.deleted() ? DELETED : 0)
                | (touched ? TOUCHED : 0)
                | (provenance == null ? 0 : PROVENANCE)
                | (lossy == null ? 0 : LOSSY);
        if (lossy != null) {
            changes.put(lossyKey(key.dataset(), key.id()), lossy);
        }
        byte[] links = Links.value(entry.links().get());
        if (links.length > MAX_INLINE_LINK_BYTES) {
            changes.put(key(-key.dataset(), key.id()), links);
            links = EXTERNAL_LINKS;
        }
        ByteBuffer value = ByteBuffer.allocate(Varints.size(versionAndFlags)
                + (touched ? 2 : 1) * Long.BYTES
                + (provenance == null ? 0 : Varints.size(provenance.length) + provenance.length)
                + Encoded.DIGEST_BYTES
                + links.length);
        Varints.put(value, versionAndFlags).putLong(entry.recorded());
        if (touched) {
            value.putLong(entry.touched());
        }
        if (provenance != null) {
            Varints.put(value, provenance.length).put(provenance);
        }
        value.put(entry.digest()).put(links);
        return changes.put(key(key.dataset(), key.id()), value.array());
    }

    private EntityState entry(long dataset, String id, byte[] value) {
        ByteBuffer buffer = ByteBuffer.wrap(value);
        long flags = Varints.get(buffer);
        long recorded = buffer.getLong();
        long touched = (flags & TOUCHED) == 0 ? recorded : buffer.getLong();
        byte[] provenance = (flags & PROVENANCE) == 0 ? null : new byte[(int) Varints.get(buffer)];
        if (provenance != null) {
            buffer.get(provenance);
        }
        int links = buffer.position() + Encoded.DIGEST_BYTES;
        return new EntityState(
                flags >>> FLAG_BITS,
                (flags & DELETED) != 0,
                Arrays.copyOfRange(value, buffer.position(), links),
                recorded,
                touched,
                provenance,
                () -> Links.targets(
                        Arrays.equals(value, links, value.length, EXTERNAL_LINKS, 0, EXTERNAL_LINKS.length)
                                ? requireNonNull(rocks.get(key(-dataset, id)))
                                : Arrays.copyOfRange(value, links, value.length)),
                () -> (flags & LOSSY) == 0 ? null : lossy(dataset, id));
    }

    /** Charges for decoding them, and for the copies that comparing them takes. */
    private byte[] lossy(long dataset, String id) {
        byte[] lossy = requireNonNull(rocks.get(lossyKey(dataset, id)));
        MemoryLease.use(2 * Footprint.ofJson(lossy.length, Footprint.values(lossy)));
        return lossy;
    }

    private static byte[] lossyKey(long dataset, String id) {
        return key(-dataset, id + '\0');
    }

    @Override
    public Entity decode(Encoded entity) {
        MemoryLease.useForEntity(2 * Footprint.of(entity));
        return entity.entity();
    }

    private <T> List<Map.Entry<String, T>> scan(
            long section, String prefix, String after, int limit, BiFunction<String, byte[], T> decode) {
        List<Map.Entry<String, T>> found = new ArrayList<>();
        if (limit > 0) {
            rocks.scan(key(section, prefix), key(section, after + '\0'), (key, value) -> {
                String text = new String(key, Long.BYTES, key.length - Long.BYTES, UTF_8);
                found.add(Map.entry(text, decode.apply(text, value)));
                return found.size() < limit;
            });
        }
        return found;
    }

    private static byte[] checkpointKey(long section) {
        return key(CHECKPOINTS, Long.toString(section));
    }

    private static byte[] key(long section, String text) {
        byte[] utf8 = text.getBytes(UTF_8);
        return ByteBuffer.allocate(Long.BYTES + utf8.length)
                .putLong(section)
                .put(utf8)
                .array();
    }

    @Override
    public void close() {
        rocks.close();
    }
}
