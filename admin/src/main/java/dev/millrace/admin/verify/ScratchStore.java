package dev.millrace.admin.verify;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.millrace.ingest.core.EntityRepair;
import dev.millrace.platform.cache.RocksDatabase;
import dev.millrace.platform.cache.RocksWriteBatch;
import dev.millrace.schemas.stored.Varints;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.ByteBuffer;
import java.nio.file.Path;
import java.util.function.BiConsumer;
import org.springframework.util.FileSystemUtils;

/**
 * Sorts the facts and the repair steps of one pass on disk. No id contains a zero byte, so that byte terminates an id in a key.
 *
 * <pre>
 * f dataset id 0 0 source                                   a fact of which an entity has one
 * f dataset id 0 1 version source offset                    a fact of a single version
 * r dataset topic partition offset id 0 current? version    a repair step, by the position of its content
 * </pre>
 */
@SuppressWarnings("EnumOrdinal") // Nothing written here outlives the process.
final class ScratchStore implements AutoCloseable {
    private static final int MAX_BATCH_BYTES = 1 << 20;
    private static final int PREFIX_BYTES = 1 + Long.BYTES;
    private static final int POSITION_BYTES = 1 + Integer.BYTES + Long.BYTES;
    private static final int MAX_NUMBER_BYTES = 10;
    private static final EntityFact.FactSource[] SOURCES = EntityFact.FactSource.values();

    private final Path directory;
    private final RocksDatabase rocks;
    private RocksWriteBatch batch = new RocksWriteBatch();
    private int batchBytes;

    ScratchStore(Path directory) {
        remove(directory);
        this.directory = directory;
        this.rocks = new RocksDatabase(directory);
    }

    static void remove(Path directory) {
        try {
            FileSystemUtils.deleteRecursively(directory);
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }

    void add(long dataset, String id, EntityFact fact) {
        byte[] uri = id.getBytes(UTF_8);
        ByteBuffer key =
                start('f', dataset, uri.length + 3 + 2 * Long.BYTES).put(uri).put((byte) 0);
        byte source = (byte) fact.source().ordinal();
        if (fact.source().perVersion()) {
            key.put((byte) 1).putLong(fact.version()).put(source).putLong(fact.offset());
        } else {
            key.put((byte) 0).put(source);
        }
        put(key, write(ByteBuffer.allocate(maxSize(fact)), fact));
    }

    /** In order of id, and for each id in the order that {@link EntityComparison} needs. */
    void forEachFact(long dataset, BiConsumer<String, EntityFact> action) {
        scan('f', dataset, (key, value) -> action.accept(id(key, PREFIX_BYTES), readFact(value)));
    }

    void add(long dataset, String id, RepairStep step) {
        byte[] uri = id.getBytes(UTF_8);
        EntityFact content = step.content();
        ByteBuffer key = start('r', dataset, POSITION_BYTES + uri.length + 2 + Long.BYTES);
        if (content == null) {
            key.put(new byte[POSITION_BYTES]);
        } else {
            key.put((byte) (content.inJournal() ? 1 : 2))
                    .putInt(content.partition())
                    .putLong(content.offset());
        }
        key.put(uri)
                .put((byte) 0)
                .put((byte) (step.kind() == EntityRepair.RepairKind.HISTORY ? 0 : 1))
                .putLong(step.version());
        ByteBuffer value = ByteBuffer.allocate(
                4 * MAX_NUMBER_BYTES + step.staleLinks().length + (content == null ? 0 : maxSize(content)));
        value.put((byte) step.kind().ordinal()).putLong(step.version()).putLong(step.recorded());
        Varints.put(value, step.staleLinks().length).put(step.staleLinks());
        put(key, content == null ? value : write(value, content));
    }

    /** In the order of the records that hold their content. So an entity's earlier versions come before its latest. */
    void forEachRepair(long dataset, BiConsumer<String, RepairStep> action) {
        scan('r', dataset, (key, value) -> {
            EntityRepair.RepairKind kind = EntityRepair.RepairKind.values()[value.get()];
            long version = value.getLong();
            long recorded = value.getLong();
            byte[] staleLinks = readBytes(value);
            EntityFact content = value.hasRemaining() ? readFact(value) : null;
            action.accept(
                    id(key, PREFIX_BYTES + POSITION_BYTES),
                    new RepairStep(kind, version, content, recorded, staleLinks));
        });
    }

    private void scan(char section, long dataset, BiConsumer<byte[], ByteBuffer> action) {
        writeBatch();
        byte[] prefix = start(section, dataset, 0).array();
        rocks.scan(prefix, prefix, (key, value) -> {
            action.accept(key, ByteBuffer.wrap(value));
            return true;
        });
    }

    private static ByteBuffer start(char section, long dataset, int room) {
        return ByteBuffer.allocate(PREFIX_BYTES + room).put((byte) section).putLong(dataset);
    }

    private static String id(byte[] key, int start) {
        int end = start;
        while (key[end] != 0) {
            end++;
        }
        return new String(key, start, end - start, UTF_8);
    }

    private static int maxSize(EntityFact fact) {
        return 7 * MAX_NUMBER_BYTES + fact.digest().length + fact.links().length;
    }

    private static ByteBuffer write(ByteBuffer out, EntityFact fact) {
        Varints.put(out.put((byte) fact.source().ordinal()), fact.version());
        Varints.put(out, fact.digest().length).put(fact.digest());
        Varints.put(out, fact.links().length).put(fact.links());
        return Varints.put(Varints.put(out.putLong(fact.recorded()), fact.partition()), fact.offset());
    }

    private static EntityFact readFact(ByteBuffer in) {
        return new EntityFact(
                SOURCES[in.get()],
                Varints.get(in),
                readBytes(in),
                readBytes(in),
                in.getLong(),
                (int) Varints.get(in),
                Varints.get(in));
    }

    private static byte[] readBytes(ByteBuffer in) {
        byte[] bytes = new byte[(int) Varints.get(in)];
        in.get(bytes);
        return bytes;
    }

    private void put(ByteBuffer key, ByteBuffer value) {
        batch.put(written(key), written(value));
        batchBytes += key.position() + value.position();
        if (batchBytes > MAX_BATCH_BYTES) {
            writeBatch();
        }
    }

    private static byte[] written(ByteBuffer buffer) {
        byte[] bytes = new byte[buffer.position()];
        buffer.get(0, bytes);
        return bytes;
    }

    private void writeBatch() {
        rocks.write(batch);
        batch = new RocksWriteBatch();
        batchBytes = 0;
    }

    @Override
    public void close() {
        rocks.close();
        remove(directory);
    }
}
