package dev.millrace.schemas.stored;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNullElse;

import dev.millrace.schemas.wire.Encoded;
import java.nio.ByteBuffer;
import java.util.Arrays;

/** The keys and values of the journal topic. A value holds all that a view needs, so it can be applied without headers. */
public final class Journal {
    /** In place of a version: the dataset keeps no history, so each version replaces the last. */
    public static final long LATEST = 0;

    /** In place of a version: a sameAs link to this subject was removed. Such a record has an empty value. */
    public static final long UNLINKED = -1;

    private Journal() {}

    /** Identifies the entity and the version of a record. */
    public record Key(long dataset, String id, long version) {
        /** The dataset id in 8 bytes and the URI; then, unless the version is {@link #LATEST}, a zero and 8 bytes. */
        public byte[] bytes() {
            byte[] uri = id.getBytes(UTF_8);
            ByteBuffer key = ByteBuffer.allocate(Long.BYTES + uri.length + (version == LATEST ? 0 : 1 + Long.BYTES));
            key.putLong(dataset).put(uri);
            return (version == LATEST ? key : key.put((byte) 0).putLong(version)).array();
        }

        /** No URI holds a zero byte, so a zero before the last 8 bytes marks a version. */
        public static Key read(byte[] key) {
            ByteBuffer buffer = ByteBuffer.wrap(key);
            int mark = key.length - Long.BYTES - 1;
            boolean versioned = mark > Long.BYTES && key[mark] == 0;
            String id = new String(key, Long.BYTES, (versioned ? mark : key.length) - Long.BYTES, UTF_8);
            return new Key(buffer.getLong(0), id, versioned ? buffer.getLong(mark + 1) : LATEST);
        }
    }

    /** The version and the length of the exact form as varints, the exact form, and the JSON. */
    public static byte[] value(Part part) {
        byte[] exact = requireNonNullElse(part.encoded().exact(), new byte[0]);
        int head = Varints.size(part.version()) + Varints.size(exact.length);
        ByteBuffer value = ByteBuffer.allocate(head + part.encoded().size());
        Varints.put(Varints.put(value, part.version()), exact.length);
        return value.put(exact).put(part.encoded().json()).array();
    }

    public static Part part(long dataset, byte[] value) {
        ByteBuffer buffer = ByteBuffer.wrap(value);
        long version = Varints.get(buffer);
        int exactLength = (int) Varints.get(buffer);
        int json = buffer.position() + exactLength;
        byte[] exact = exactLength == 0 ? null : Arrays.copyOfRange(value, buffer.position(), json);
        return new Part(dataset, version, new Encoded(Arrays.copyOfRange(value, json, value.length), exact));
    }
}
