package dev.millrace.platform.views;

import dev.millrace.schemas.stored.Part;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;

/**
 * Collects the postings of one part up to a size budget, and drops the rest. Without a budget, a few megabytes of
 * entity could make gigabytes of postings, as long terms and rows are stored once for each use.
 */
public final class PostingsBuilder {
    /** About 100,000 short terms. */
    private static final long MAX_BYTES = 16 << 20;

    private static final long MIN_BYTES = 1 << 20;
    private static final int BYTES_PER_ENTITY_BYTE = 64;
    private static final int KEY_OVERHEAD_BYTES = 64;

    /** A term has a posting and a count. */
    private static final int KEYS_PER_TERM = 2;

    private final Map<String, List<Postings.PostingRow>> terms = new HashMap<>();
    private final Set<String> ranked = new HashSet<>();
    private long remaining;
    private boolean complete = true;

    public PostingsBuilder(Part part) {
        remaining = Math.min(
                MAX_BYTES,
                MIN_BYTES + (long) BYTES_PER_ENTITY_BYTE * part.encoded().size());
    }

    /** Adds a term that counts once, however often it occurs. */
    public void add(String term) {
        if (!terms.containsKey(term) && spend(KEYS_PER_TERM * keyBytes(term))) {
            terms.put(term, List.of(Postings.PostingRow.PLAIN));
        }
    }

    /** Adds one occurrence of a term. */
    public void add(String term, Postings.PostingRow row) {
        if (!isFull() && spend((terms.containsKey(term) ? 0 : KEYS_PER_TERM * keyBytes(term)) + rowBytes(row))) {
            terms.computeIfAbsent(term, unused -> new ArrayList<>(1)).add(row);
        }
    }

    /** Adds a term whose entities can be read from any offset. */
    public void addRanked(String term) {
        if (!ranked.contains(term) && spend((KEYS_PER_TERM + Postings.LEVELS) * keyBytes(term))) {
            ranked.add(term);
            terms.put(term, List.of(Postings.PostingRow.PLAIN));
        }
    }

    /** Whether the budget is spent, so that further terms are dropped. */
    public boolean isFull() {
        return remaining < 0;
    }

    /** For a caller that has itself dropped terms. */
    public void markIncomplete() {
        complete = false;
    }

    public Postings build(long order) {
        return new Postings(order, terms, ranked, complete && !isFull());
    }

    private boolean spend(long bytes) {
        remaining -= bytes;
        return !isFull();
    }

    private static long keyBytes(String term) {
        return KEY_OVERHEAD_BYTES + (long) term.length();
    }

    private static long rowBytes(Postings.PostingRow row) {
        long bytes = 2 * Integer.BYTES;
        for (String tag : row.tags()) {
            bytes += Integer.BYTES + (long) Character.BYTES * tag.length();
        }
        for (Postings.BoundingBox box : row.boxes()) {
            bytes += 2 * Integer.BYTES
                    + (long) Character.BYTES * box.space().length()
                    + (long) Double.BYTES * box.bounds().length;
        }
        return bytes;
    }
}
