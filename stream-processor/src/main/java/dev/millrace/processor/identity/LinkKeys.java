package dev.millrace.processor.identity;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.millrace.platform.cache.RocksDatabase;
import dev.millrace.processor.view.Sha256;
import dev.millrace.schemas.stored.Journal;
import java.nio.ByteBuffer;
import java.util.Arrays;
import org.jspecify.annotations.Nullable;

/**
 * The keys of the identity store. A zero byte terminates a URI, which cannot contain one.
 *
 * <pre>
 * o source 0 dataset             the targets, in order
 * i target 0 source 0 dataset    nothing
 * i target 0 0 alias 0 dataset   the same, for a source whose id is too long to repeat in so many keys
 * a 0 alias 0 dataset            that source's id
 * p source 0 dataset             while a change takes several batches: the old targets; see {@link LinkWriter}
 * </pre>
 */
final class LinkKeys {
    static final byte[] PENDING = {'p'};

    private LinkKeys() {}

    /** The key prefix of a source's outgoing links. */
    static byte[] outgoing(String source) {
        return ("o" + source + '\0').getBytes(UTF_8);
    }

    static byte[] outgoing(Journal.Key source) {
        return key(new byte[] {'o'}, name(source, false), source.dataset());
    }

    /** The key prefix of a target's incoming links. */
    static byte[] incoming(String target) {
        return ("i" + target + '\0').getBytes(UTF_8);
    }

    static byte[] incoming(String target, byte[] sourceName, long dataset) {
        return key(incoming(target), sourceName, dataset);
    }

    static byte[] aliasedId(byte[] sourceName, long dataset) {
        return key(new byte[] {'a'}, sourceName, dataset);
    }

    static byte[] pending(Journal.Key source) {
        return key(PENDING, name(source, false), source.dataset());
    }

    static Journal.Key pendingSource(byte[] key) {
        return new Journal.Key(dataset(key), sourceId(key), Journal.LATEST);
    }

    /** The id in an outgoing or a pending key. */
    static String sourceId(byte[] key) {
        return new String(key, 1, key.length - 2 - Long.BYTES, UTF_8);
    }

    /** How a source appears in the keys of incoming links: as its id or as its alias. */
    static byte[] name(Journal.Key source, boolean aliased) {
        byte[] id = source.id().getBytes(UTF_8);
        return aliased
                ? ByteBuffer.allocate(1 + Sha256.ALIAS_BYTES)
                        .put((byte) 0)
                        .put(Sha256.alias(id))
                        .array()
                : id;
    }

    /** The id of the source in the key of an incoming link, or null if the link has just been removed. */
    static byte @Nullable [] source(byte[] key, RocksDatabase rocks) {
        byte[] name = Arrays.copyOfRange(key, indexOfZero(key) + 1, key.length - 1 - Long.BYTES);
        return name.length > 0 && name[0] == 0 ? rocks.get(aliasedId(name, dataset(key))) : name;
    }

    static long dataset(byte[] key) {
        return ByteBuffer.wrap(key).getLong(key.length - Long.BYTES);
    }

    static int indexOfZero(byte[] bytes) {
        for (int i = 0; i < bytes.length; i++) {
            if (bytes[i] == 0) {
                return i;
            }
        }
        return -1;
    }

    private static byte[] key(byte[] start, byte[] name, long dataset) {
        return ByteBuffer.allocate(start.length + name.length + 1 + Long.BYTES)
                .put(start)
                .put(name)
                .put((byte) 0)
                .putLong(dataset)
                .array();
    }
}
