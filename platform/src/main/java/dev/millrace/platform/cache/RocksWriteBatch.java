package dev.millrace.platform.cache;

import dev.millrace.schemas.stored.Varints;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.util.Arrays;

/**
 * Puts and deletes for one {@link RocksDatabase#write}, in order. They are encoded in RocksDB's own write batch format, so that
 * a batch takes one JNI call instead of one for each key.
 */
public final class RocksWriteBatch {
    private static final int HEADER = Long.BYTES + Integer.BYTES;
    private static final byte DELETE = 0;
    private static final byte PUT = 1;
    private static final byte MERGE = 2;

    private ByteBuffer buffer = ByteBuffer.allocate(1024).position(HEADER);
    private int count;

    public RocksWriteBatch put(byte[] key, byte[] value) {
        return add(PUT, key, value.length).field(value);
    }

    /** Adds bytes to the end of a key's value, without reading it. */
    public RocksWriteBatch append(byte[] key, byte[] more) {
        return add(MERGE, key, more.length).field(more);
    }

    public RocksWriteBatch delete(byte[] key) {
        return add(DELETE, key, 0);
    }

    public boolean isEmpty() {
        return count == 0;
    }

    /** The size of the batch so far. */
    public int bytes() {
        return buffer.position();
    }

    /** Empties the batch, and keeps its buffer. */
    void clear() {
        buffer.position(HEADER);
        count = 0;
    }

    private RocksWriteBatch add(byte type, byte[] key, int valueLength) {
        int needed = 11 + key.length + valueLength;
        if (buffer.remaining() < needed) {
            buffer = ByteBuffer.allocate(Math.max(buffer.capacity() * 2, buffer.position() + needed))
                    .put(buffer.flip());
        }
        count++;
        buffer.put(type);
        return field(key);
    }

    private RocksWriteBatch field(byte[] bytes) {
        Varints.put(buffer, bytes.length).put(bytes);
        return this;
    }

    byte[] serialized() {
        buffer.order(ByteOrder.LITTLE_ENDIAN).putInt(Long.BYTES, count);
        return Arrays.copyOf(buffer.array(), buffer.position());
    }
}
