package dev.millrace.processor.subject;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.millrace.platform.cache.RocksDatabase;
import dev.millrace.platform.cache.RocksWriteBatch;
import dev.millrace.platform.views.ShardScope;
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
 * their last few digits share one. The rest of such an id is its <em>stem</em>, and the key's value lists the suffixes.
 *
 * <p>An instance collects the changes of one write batch. New suffixes are appended without reading the list.
 */
final class ReferenceIndex {
    static final long[] NONE = {};

    private static final int MAX_SUFFIX_DIGITS = 4;
    private static final int ENTRY_OVERHEAD_BYTES = 150;

    /** A suffix is stored as a two-byte number with a 1 before its digits, which preserves leading zeros. */
    private static final int SUFFIX_BYTES = 2;

    private record ReferenceKey(long target, String stem, long dataset) {}

    /** For each entry, its suffixes in the order of their changes. A negative one is a removal. */
    private final Map<ReferenceKey, List<Integer>> changed = new HashMap<>();

    private long bytes;

    /** Replaces the targets of a part. Both arrays are {@link #hashes}. */
    void replace(long dataset, String id, long[] before, long[] after) {
        if (Arrays.equals(before, after)) {
            return;
        }
        int cut = id.length();
        while (cut > Math.max(0, id.length() - MAX_SUFFIX_DIGITS)
                && id.charAt(cut - 1) >= '0'
                && id.charAt(cut - 1) <= '9') {
            cut--;
        }
        String stem = id.substring(0, cut);
        int suffix = 1;
        for (int i = cut; i < id.length(); i++) {
            suffix = suffix * 10 + (id.charAt(i) - '0');
        }
        recordMissing(after, before, stem, dataset, suffix);
        recordMissing(before, after, stem, dataset, -suffix);
    }

    /** The distinct hashes of a part's targets, in ascending order. A deleted part has none. */
    static long[] hashes(@Nullable Part part) {
        if (part == null || part.encoded().deleted()) {
            return NONE;
        }
        List<String> targets = part.encoded().targets();
        long[] hashes = new long[targets.size()];
        Arrays.setAll(hashes, i -> SubjectKeys.hash(targets.get(i)));
        Arrays.sort(hashes);
        int distinct = 0;
        for (int i = 0; i < hashes.length; i++) {
            if (i == 0 || hashes[i] != hashes[distinct - 1]) {
                hashes[distinct++] = hashes[i];
            }
        }
        return distinct == hashes.length ? hashes : Arrays.copyOf(hashes, distinct);
    }

    /** Records the suffix for each of the targets that is not among the others. */
    private void recordMissing(long[] targets, long[] others, String stem, long dataset, int suffix) {
        for (long target : targets) {
            if (Arrays.binarySearch(others, target) < 0) {
                changed.computeIfAbsent(new ReferenceKey(target, stem, dataset), unused -> new ArrayList<>(4))
                        .add(suffix);
                bytes += ENTRY_OVERHEAD_BYTES + stem.length();
            }
        }
    }

    /** Estimated memory use of the pending changes, here and in the batch. */
    long bytes() {
        return bytes;
    }

    /**
     * Adds the pending changes to the batch. A removal rewrites a whole list, so removals that do not fit are deferred. The
     * caller writes the batch and then calls {@link #write}. Until then the index only has stale extra entries, which is harmless.
     */
    void finish(RocksDatabase rocks, RocksWriteBatch changes) {
        changed.entrySet().removeIf(change -> finish(change.getKey(), change.getValue(), rocks, changes));
        bytes = 0;
    }

    private static boolean finish(
            ReferenceKey entry, List<Integer> suffixes, RocksDatabase rocks, RocksWriteBatch changes) {
        byte[] key = SubjectKeys.references(entry.target, entry.stem.getBytes(UTF_8), entry.dataset);
        if (Collections.min(suffixes) > 0) {
            changes.append(key, bytes(suffixes));
            return true;
        }
        if (changes.bytes() > RocksDatabase.MAX_BATCH_BYTES) {
            List<Integer> added = suffixes.stream().filter(suffix -> suffix > 0).toList();
            if (!added.isEmpty()) {
                changes.append(key, bytes(added));
            }
            return false;
        }
        Set<Integer> kept = new HashSet<>(suffixes(rocks.get(key)));
        for (int suffix : suffixes) {
            if (suffix > 0) {
                kept.add(suffix);
            } else {
                kept.remove(-suffix);
            }
        }
        if (kept.isEmpty()) {
            changes.delete(key);
        } else {
            changes.put(key, bytes(kept));
        }
        return true;
    }

    /** Writes the deferred changes, in batches of its own. */
    void write(RocksDatabase rocks, RocksWriteBatch empty) {
        while (!changed.isEmpty()) {
            finish(rocks, empty);
            rocks.drain(empty);
        }
    }

    /** The first {@code limit} ids after {@code after} whose parts in these datasets may refer to the target, in order. */
    static List<byte[]> referrers(RocksDatabase rocks, ShardScope within, String uri, byte[] after, int limit) {
        long target = SubjectKeys.hash(uri);
        TreeSet<byte[]> found = new TreeSet<>(Arrays::compareUnsigned);
        RocksDatabase.ScanVisitor collect = (key, value) -> {
            byte[] stem = Arrays.copyOfRange(key, SubjectKeys.HEADER_BYTES, key.length - SubjectKeys.TRAILER_BYTES);
            // No id is less than its stem.
            if (found.size() == limit && Arrays.compareUnsigned(stem, found.last()) > 0) {
                return false;
            }
            if (within.includes(ByteBuffer.wrap(key).getLong(key.length - Long.BYTES))) {
                for (int suffix : suffixes(value)) {
                    byte[] id = id(stem, suffix);
                    if (Arrays.compareUnsigned(id, after) > 0 && found.add(id) && found.size() > limit) {
                        found.pollLast();
                    }
                }
            }
            return true;
        };
        // A stem that sorts before `after` has later ids only if it is a prefix of `after`,
        // and the next byte of `after` is not above the digits.
        for (int length = 0; length < after.length; length++) {
            if (Byte.toUnsignedInt(after[length]) <= '9') {
                byte[] stem = Arrays.copyOf(after, length + 1);
                stem[length] = 0;
                rocks.scan(SubjectKeys.references(target, stem), SubjectKeys.references(target, stem), collect);
            }
        }
        rocks.scan(SubjectKeys.references(target, new byte[0]), SubjectKeys.references(target, after), collect);
        WideReferenceIndex.forEachReferrer(rocks, within, target, id -> {
            if (Arrays.compareUnsigned(id, after) > 0 && found.add(id) && found.size() > limit) {
                found.pollLast();
            }
        });
        return List.copyOf(found);
    }

    private static byte[] id(byte[] stem, int suffix) {
        byte[] digits = Integer.toString(suffix).getBytes(UTF_8);
        return ByteBuffer.allocate(stem.length + digits.length - 1)
                .put(stem)
                .put(digits, 1, digits.length - 1)
                .array();
    }

    private static byte[] bytes(Collection<Integer> suffixes) {
        ByteBuffer bytes = ByteBuffer.allocate(suffixes.size() * SUFFIX_BYTES);
        suffixes.forEach(suffix -> bytes.putShort(suffix.shortValue()));
        return bytes.array();
    }

    private static List<Integer> suffixes(byte @Nullable [] value) {
        List<Integer> suffixes = new ArrayList<>();
        for (ByteBuffer rest = ByteBuffer.wrap(value == null ? new byte[0] : value); rest.hasRemaining(); ) {
            suffixes.add((int) rest.getShort());
        }
        return suffixes;
    }
}
