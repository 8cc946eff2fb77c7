package dev.millrace.processor.subject;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.millrace.platform.cache.Changes;
import dev.millrace.platform.cache.Rocks;
import dev.millrace.platform.views.Within;
import dev.millrace.schemas.stored.Part;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collection;
import java.util.Collections;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeSet;
import org.jspecify.annotations.Nullable;

/**
 * The index of incoming references. RocksDB's work grows with the number of keys, so subjects whose ids differ only in
 * their last few digits share one. The rest of such an id is its <em>stem</em>, and the key's value lists the endings.
 *
 * <p>An instance gathers the changes of one write batch. New endings are appended without reading the list.
 */
final class References {
    static final long[] NONE = {};

    private static final int MOST_DIGITS = 4;
    private static final int ENTRY_OVERHEAD = 150;

    /** An ending is its digits behind a 1, as a number in two bytes, so that leading zeros count. */
    private static final int ENDING_BYTES = 2;

    private record Entry(long target, String stem, long dataset) {}

    /** For each entry, its endings in the order of their changes: negative where one goes. */
    private final Map<Entry, List<Integer>> changed = new HashMap<>();

    private long bytes;

    /** Has a part refer to other targets. Both are {@link #hashes}. */
    void replace(long dataset, String id, long[] before, long[] after) {
        if (Arrays.equals(before, after)) {
            return;
        }
        int cut = id.length();
        while (cut > Math.max(0, id.length() - MOST_DIGITS) && id.charAt(cut - 1) >= '0' && id.charAt(cut - 1) <= '9') {
            cut--;
        }
        String stem = id.substring(0, cut);
        int ending = 1;
        for (int i = cut; i < id.length(); i++) {
            ending = ending * 10 + (id.charAt(i) - '0');
        }
        note(after, before, stem, dataset, ending);
        note(before, after, stem, dataset, -ending);
    }

    /** The distinct hashes of a part's targets, in ascending order. A deleted part has none. */
    static long[] hashes(@Nullable Part part) {
        if (part == null || part.encoded().deleted()) {
            return NONE;
        }
        List<String> targets = part.encoded().targets();
        long[] hashes = new long[targets.size()];
        Arrays.setAll(hashes, i -> Keys.hash(targets.get(i)));
        Arrays.sort(hashes);
        int distinct = 0;
        for (int i = 0; i < hashes.length; i++) {
            if (i == 0 || hashes[i] != hashes[distinct - 1]) {
                hashes[distinct++] = hashes[i];
            }
        }
        return distinct == hashes.length ? hashes : Arrays.copyOf(hashes, distinct);
    }

    /** Notes the ending for each of the targets that is not among the others. */
    private void note(long[] targets, long[] others, String stem, long dataset, int ending) {
        for (long target : targets) {
            if (Arrays.binarySearch(others, target) < 0) {
                changed.computeIfAbsent(new Entry(target, stem, dataset), unused -> new ArrayList<>(4))
                        .add(ending);
                bytes += ENTRY_OVERHEAD + stem.length();
            }
        }
    }

    /** About how much memory the gathered changes take, here and in the batch. */
    long bytes() {
        return bytes;
    }

    /**
     * Adds what has been gathered to the batch. A removal rewrites a whole list, so those that do not fit are kept back. The
     * caller writes the batch and then calls {@link #write}. Until then there are only references too many, which is harmless.
     */
    void finish(Rocks rocks, Changes changes) {
        changed.entrySet().removeIf(change -> finish(change.getKey(), change.getValue(), rocks, changes));
        bytes = 0;
    }

    private static boolean finish(Entry entry, List<Integer> endings, Rocks rocks, Changes changes) {
        byte[] key = Keys.references(entry.target, entry.stem.getBytes(UTF_8), entry.dataset);
        if (Collections.min(endings) > 0) {
            changes.append(key, bytes(endings));
            return true;
        }
        if (changes.bytes() > Rocks.MAX_BATCH_BYTES) {
            List<Integer> added = endings.stream().filter(ending -> ending > 0).toList();
            if (!added.isEmpty()) {
                changes.append(key, bytes(added));
            }
            return false;
        }
        Set<Integer> kept = new HashSet<>(endings(rocks.get(key)));
        for (int ending : endings) {
            if (ending > 0) {
                kept.add(ending);
            } else {
                kept.remove(-ending);
            }
        }
        if (kept.isEmpty()) {
            changes.delete(key);
        } else {
            changes.put(key, bytes(kept));
        }
        return true;
    }

    /** Writes all that is left, in batches of its own. */
    void write(Rocks rocks, Changes empty) {
        while (!changed.isEmpty()) {
            finish(rocks, empty);
            rocks.drain(empty);
        }
    }

    /** The first so many ids after {@code after} whose parts in these datasets may refer to the target, in order. */
    static List<byte[]> referrers(Rocks rocks, Within within, String uri, byte[] after, int most) {
        long target = Keys.hash(uri);
        TreeSet<byte[]> found = new TreeSet<>(Arrays::compareUnsigned);
        Rocks.Visitor gather = (key, value) -> {
            byte[] stem = Arrays.copyOfRange(key, Keys.AFTER_NUMBER, key.length - Keys.AFTER_NUMBER);
            // No id is less than its stem.
            if (found.size() == most && Arrays.compareUnsigned(stem, found.last()) > 0) {
                return false;
            }
            if (within.includes(ByteBuffer.wrap(key).getLong(key.length - Long.BYTES))) {
                for (int ending : endings(value)) {
                    byte[] id = id(stem, ending);
                    if (Arrays.compareUnsigned(id, after) > 0 && found.add(id) && found.size() > most) {
                        found.pollLast();
                    }
                }
            }
            return true;
        };
        // A stem that comes before the place holds later ids only if the place starts with it, and a digit can pass the
        // rest.
        for (int length = 0; length < after.length; length++) {
            if (Byte.toUnsignedInt(after[length]) <= '9') {
                byte[] stem = Arrays.copyOf(after, length + 1);
                stem[length] = 0;
                rocks.scan(Keys.references(target, stem), Keys.references(target, stem), gather);
            }
        }
        rocks.scan(Keys.references(target, new byte[0]), Keys.references(target, after), gather);
        WideReferences.forEachReferrer(rocks, within, target, id -> {
            if (Arrays.compareUnsigned(id, after) > 0 && found.add(id) && found.size() > most) {
                found.pollLast();
            }
        });
        return List.copyOf(found);
    }

    private static byte[] id(byte[] stem, int ending) {
        byte[] digits = Integer.toString(ending).getBytes(UTF_8);
        return ByteBuffer.allocate(stem.length + digits.length - 1)
                .put(stem)
                .put(digits, 1, digits.length - 1)
                .array();
    }

    private static byte[] bytes(Collection<Integer> endings) {
        ByteBuffer bytes = ByteBuffer.allocate(endings.size() * ENDING_BYTES);
        endings.forEach(ending -> bytes.putShort(ending.shortValue()));
        return bytes.array();
    }

    private static List<Integer> endings(byte @Nullable [] value) {
        List<Integer> endings = new ArrayList<>();
        for (ByteBuffer rest = ByteBuffer.wrap(value == null ? new byte[0] : value); rest.hasRemaining(); ) {
            endings.add((int) rest.getShort());
        }
        return endings;
    }
}
