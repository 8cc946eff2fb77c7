package dev.millrace.platform.views;

import com.fasterxml.jackson.annotation.JsonProperty;
import java.util.List;
import java.util.Map;
import java.util.Set;

/**
 * The terms under which one entity is found.
 *
 * @param order its sort key in every result, from 0 to below 2^56; ids break ties
 * @param terms for each term, a row for each time that it occurs
 * @param ranked the terms whose entities can be read from any offset without scanning up to it
 * @param complete false if terms were left out to bound the size; see {@link PostingsBuilder}
 */
public record Postings(long order, Map<String, List<PostingRow>> terms, Set<String> ranked, boolean complete) {
    public static final Postings NONE = new Postings(0, Map.of(), Set.of(), true);

    /** A ranked term's entities are counted in a tree with a level for each byte of the order but its first and last. */
    public static final int LEVELS = 6;

    /** The children of each node of that tree. */
    public static final int FAN_OUT = 1 << Byte.SIZE;

    /** The node that counts an order at a level. Level 1 is just below the root. */
    public static long node(long order, int level) {
        return order >>> (Byte.SIZE * (LEVELS + 1 - level));
    }

    /** One occurrence of a term, with the attributes that a query can filter by. */
    public record PostingRow(
            @JsonProperty("tags") List<String> tags,
            @JsonProperty("boxes") List<BoundingBox> boxes) {
        public static final PostingRow PLAIN = new PostingRow(List.of(), List.of());

        /** Whether this row has all the filter's tags, and overlaps each of its boxes. */
        public boolean meets(PostingRow filter) {
            return tags.containsAll(filter.tags)
                    && filter.boxes.stream().allMatch(wanted -> boxes.stream().anyMatch(wanted::overlaps));
        }
    }

    /**
     * A region of a named space.
     *
     * @param bounds the low and the high end of each dimension in turn
     */
    public record BoundingBox(
            @JsonProperty("space") String space,
            @JsonProperty("bounds") double... bounds) {
        /** Boxes that only touch do not overlap. */
        public boolean overlaps(BoundingBox other) {
            boolean overlaps = space.equals(other.space) && bounds.length == other.bounds.length;
            for (int i = 0; overlaps && i < bounds.length; i += 2) {
                overlaps = bounds[i] < other.bounds[i + 1] && other.bounds[i] < bounds[i + 1];
            }
            return overlaps;
        }
    }
}
