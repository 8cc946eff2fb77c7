package dev.millrace.ingest.submit;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNullElse;

import dev.millrace.ingest.core.EntityChange;
import dev.millrace.ingest.core.EntityKey;
import dev.millrace.ingest.core.TransactionState;
import dev.millrace.platform.memory.MemoryLease;
import dev.millrace.platform.runtime.Spool;
import dev.millrace.schemas.stored.Links;
import dev.millrace.schemas.wire.Encoded;
import java.io.DataInputStream;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.List;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/** Encodes changes for the way from a request to its writer, as length-prefixed blocks. */
public final class ChangeCodec {
    private static final int BLOCK_BYTES = 1 << 20;
    private static final byte[] NONE = {};

    private final Spool spool;
    private ByteBuffer block = newBlock(2_048);
    private int count;

    ChangeCodec(Spool spool) {
        this.spool = spool;
    }

    /**
     * A change's provenance and lossy members precede it, as a change that has no content and no condition. A writer of
     * release 1.0 skips that in an ordinary write.
     */
    void add(EntityChange change) {
        EntityChange.EncodedContent content = change.content();
        byte[] id = change.key().id().getBytes(UTF_8);
        if (content == null) {
            add(change.key(), change.expected(), id, NONE, NONE, NONE, NONE);
        } else {
            if (change.provenance() != null || content.lossy() != null) {
                add(
                        change.key(),
                        EntityChange.ANY,
                        id,
                        NONE,
                        requireNonNullElse(change.provenance(), NONE),
                        requireNonNullElse(content.lossy(), NONE),
                        NONE);
            }
            add(
                    change.key(),
                    change.expected(),
                    id,
                    content.encoded().json(),
                    requireNonNullElse(content.encoded().exact(), NONE),
                    content.digest(),
                    content.links().isEmpty() ? NONE : Links.value(content.links()));
        }
        if (++count == TransactionState.STEP_SIZE || block.position() > BLOCK_BYTES - BLOCK_BYTES / 16) {
            flush();
        }
    }

    private void add(EntityKey key, long expected, byte[]... fields) {
        int size = 2 * Long.BYTES;
        for (byte[] field : fields) {
            size += Integer.BYTES + field.length;
        }
        if (block.remaining() < size) {
            int capacity = Math.max(block.position() + size, Math.min(BLOCK_BYTES, block.capacity() * 4));
            MemoryLease.useForEntity(2L * capacity);
            block = ByteBuffer.allocate(capacity).put(block.flip());
        }
        block.putLong(key.dataset()).putLong(expected);
        for (byte[] field : fields) {
            block.putInt(field.length).put(field);
        }
    }

    void flush() {
        if (count > 0) {
            spool.write(block.putInt(0, block.position() - Integer.BYTES).array(), 0, block.position());
            block = block.capacity() > 2 * BLOCK_BYTES ? newBlock(2_048) : block.position(Integer.BYTES);
            count = 0;
        }
    }

    private static ByteBuffer newBlock(int capacity) {
        return ByteBuffer.allocate(capacity).position(Integer.BYTES);
    }

    /** How many blocks a spool has, and the size of the largest. */
    public record BlockSizes(int count, int largest) {}

    public static BlockSizes measure(Spool spool) {
        int count = 0;
        int largest = 0;
        try (DataInputStream in = new DataInputStream(spool.open())) {
            for (long left = spool.length(); left > 0; count++) {
                int size = in.readInt();
                in.skipNBytes(size);
                left -= Integer.BYTES + size;
                largest = Math.max(largest, size);
            }
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
        return new BlockSizes(count, largest);
    }

    /** Decodes each block as one step. */
    public static void read(Spool spool, Consumer<List<EntityChange>> step) {
        try (DataInputStream in = new DataInputStream(spool.open())) {
            for (long left = spool.length(); left > 0; ) {
                byte[] bytes = new byte[in.readInt()];
                in.readFully(bytes);
                left -= Integer.BYTES + bytes.length;
                List<EntityChange> changes = new ArrayList<>();
                for (ByteBuffer block = ByteBuffer.wrap(bytes); block.hasRemaining(); ) {
                    changes.add(change(block, NONE, NONE));
                }
                step.accept(changes);
            }
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }

    private static EntityChange change(ByteBuffer block, byte[] provenance, byte[] lossy) {
        long dataset = block.getLong();
        long expected = block.getLong();
        EntityKey key = new EntityKey(dataset, new String(field(block), UTF_8));
        byte[] json = field(block);
        byte[] exact = field(block);
        byte[] digest = field(block);
        List<String> links = Links.targets(field(block));
        if (json.length == 0) {
            return exact.length + digest.length > 0
                    ? change(block, exact, digest)
                    : new EntityChange(key, expected, null);
        }
        return new EntityChange(
                key,
                expected,
                new EntityChange.EncodedContent(new Encoded(json, orNull(exact)), digest, links, orNull(lossy)),
                orNull(provenance));
    }

    private static byte @Nullable [] orNull(byte[] field) {
        return field.length == 0 ? null : field;
    }

    private static byte[] field(ByteBuffer block) {
        int length = block.getInt();
        byte[] field = length == 0 ? NONE : new byte[length];
        block.get(field);
        return field;
    }
}
