package dev.millrace.platform.views;

import dev.millrace.schemas.stored.Part;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * What a protocol adds to the indexes of the subject store: postings, counts by id prefix, or both. Declare it as a bean on every node, whatever its roles. The stream processor collects all such beans.
 *
 * <p>Each method must depend on its argument alone, because it is called again to remove what it added. So adding or
 * changing an indexer invalidates existing caches: raise the cache layout number with it.
 */
public interface Indexer {

    /** Only entities whose ids start with this get {@link #postings}. Null if the indexer has no postings. */
    default @Nullable String idPrefix() {
        return null;
    }

    /**
     * What all terms of this indexer start with, and no term of another. A query goes to the indexer with the longest such
     * prefix of its first term, so one indexer may have the empty prefix.
     */
    default String termPrefix() {
        return "";
    }

    /**
     * The postings of a live part. They are written in the same batch as the part, so a replay keeps the two consistent. If
     * this throws, the part is stored without postings. Use a {@link PostingsBuilder} to bound their size.
     */
    default Postings postings(Part part) {
        return Postings.NONE;
    }

    /**
     * The distinct, non-empty prefixes of an id under which {@link SubjectShard#countsUnder} counts it. Called for every
     * record of the journal, so it must be cheap.
     */
    default List<String> countedPrefixes(String id) {
        return List.of();
    }
}
