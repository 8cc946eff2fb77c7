package dev.millrace.processor.subject;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.millrace.platform.views.SubjectShard;
import java.nio.ByteBuffer;
import org.jspecify.annotations.Nullable;

/**
 * The keys of the subject store. A zero byte terminates a URI, which cannot contain one. Parts are stored as journal values.
 *
 * <pre>
 * s id                          the datasets that have a part of the subject
 * e dataset id                  the current part
 * h dataset id 0 ~version       an earlier part, newest first
 * r hash(target) stem 0 dataset the parts that refer to a URI with this hash; see {@link ReferenceIndex}
 * w hash(target) dataset alias  the same for one wide part; see {@link WideReferenceIndex}
 * a dataset alias               the id of a wide part
 * c dataset prefix              counts of the ids under a prefix; the empty one for all
 * </pre>
 *
 * <p>{@link PostingKeys} has the rest.
 */
final class SubjectKeys {
    /** The kind of a key and the number that follows it. */
    static final int HEADER_BYTES = 1 + Long.BYTES;

    /** The zero byte and the number that follow the id in the key of a version or a reference. */
    static final int TRAILER_BYTES = 1 + Long.BYTES;

    private SubjectKeys() {}

    static byte[] subject(byte[] id) {
        return ByteBuffer.allocate(1 + id.length).put((byte) 's').put(id).array();
    }

    static byte[] current(long dataset, byte[] id) {
        return start('e', dataset, id, 0).array();
    }

    static byte[] versions(long dataset, byte[] id) {
        return start('h', dataset, id, 1).array();
    }

    static byte[] version(long dataset, byte[] id, long version) {
        return start('h', dataset, id, TRAILER_BYTES)
                .put((byte) 0)
                .putLong(~version)
                .array();
    }

    static byte[] references(long target, byte[] from) {
        return start('r', target, from, 0).array();
    }

    static byte[] references(long target, byte[] stem, long dataset) {
        return start('r', target, stem, TRAILER_BYTES)
                .put((byte) 0)
                .putLong(dataset)
                .array();
    }

    static byte[] wideReferences(long target) {
        return start('w', target, new byte[0], 0).array();
    }

    static byte[] wideReference(long target, long dataset, byte[] alias) {
        return start('w', target, new byte[0], Long.BYTES + alias.length)
                .putLong(dataset)
                .put(alias)
                .array();
    }

    static byte[] wideId(long dataset, byte[] alias) {
        return start('a', dataset, alias, 0).array();
    }

    static byte[] counts(long dataset) {
        return start('c', dataset, new byte[0], 0).array();
    }

    static byte[] counts(long dataset, String prefix) {
        return start('c', dataset, prefix.getBytes(UTF_8), 0).array();
    }

    private static ByteBuffer start(char kind, long number, byte[] id, int extraBytes) {
        return ByteBuffer.allocate(HEADER_BYTES + id.length + extraBytes)
                .put((byte) kind)
                .putLong(number)
                .put(id);
    }

    /** FNV-1a. A collision costs a reader one needless check. */
    static long hash(String target) {
        long hash = 0xCBF29CE484222325L;
        for (int i = 0; i < target.length(); i++) {
            hash = (hash ^ target.charAt(i)) * 0x100000001B3L;
        }
        return hash;
    }

    static long[] longs(byte @Nullable [] value) {
        long[] numbers = new long[value == null ? 0 : value.length / Long.BYTES];
        if (value != null) {
            ByteBuffer.wrap(value).asLongBuffer().get(numbers);
        }
        return numbers;
    }

    static byte[] bytes(long... numbers) {
        ByteBuffer buffer = ByteBuffer.allocate(numbers.length * Long.BYTES);
        for (long number : numbers) {
            buffer.putLong(number);
        }
        return buffer.array();
    }

    static SubjectShard.EntityCounts readCounts(byte @Nullable [] value) {
        long[] counts = longs(value);
        return value == null
                ? SubjectShard.EntityCounts.NONE
                : new SubjectShard.EntityCounts(counts[0], counts[1], counts[2], counts[3]);
    }

    static byte[] bytes(SubjectShard.EntityCounts counts) {
        return bytes(counts.entities(), counts.ids(), counts.changes(), counts.lastRecorded());
    }
}
