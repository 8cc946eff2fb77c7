package dev.millrace.platform.views;

import com.fasterxml.jackson.annotation.JsonProperty;
import java.util.List;
import java.util.Map;
import java.util.Set;

/**
 * The terms under which one entity is found.
 *
 * @param order its place in every result, from 0 to below 2^56; ids break ties
 * @param terms for each term, a row for each time that it occurs
 * @param ranked those terms whose entities can be read from any offset without counting up to it
 * @param complete false if terms were left out to bound the size; see {@link PostingsBuilder}
 */
public record Postings(long order, Map<String, List<Row>> terms, Set<String> ranked, boolean complete) {
    public static final Postings NONE = new Postings(0, Map.of(), Set.of(), true);

    /** A ranked term's entities are counted in a tree with a level for each byte of the order but its first and last. */
    public static final int LEVELS = 6;

    /** The node of that level, from 1 below the root, which counts an order. */
    public static long node(long order, int level) {
        return order >>> (Byte.SIZE * (LEVELS + 1 - level));
    }

    /** What tells one occurrence of a term from another. */
    public record Row(
            @JsonProperty("tags") List<String> tags,
            @JsonProperty("boxes") List<Box> boxes) {
        public static final Row PLAIN = new Row(List.of(), List.of());

        /** Whether this row has all the filter's tags, and overlaps each of its boxes. */
        public boolean meets(Row filter) {
            return tags.containsAll(filter.tags)
                    && filter.boxes.stream().allMatch(wanted -> boxes.stream().anyMatch(wanted::overlaps));
        }
    }

    /**
     * A region of a named space.
     *
     * @param bounds the low and the high end of each dimension in turn
     */
    public record Box(
            @JsonProperty("space") String space,
            @JsonProperty("bounds") double... bounds) {
        /** Boxes that only touch do not overlap. */
        public boolean overlaps(Box other) {
            boolean overlaps = space.equals(other.space) && bounds.length == other.bounds.length;
            for (int i = 0; overlaps && i < bounds.length; i += 2) {
                overlaps = bounds[i] < other.bounds[i + 1] && other.bounds[i] < bounds[i + 1];
            }
            return overlaps;
        }
    }
}
