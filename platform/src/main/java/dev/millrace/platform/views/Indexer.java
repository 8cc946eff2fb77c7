package dev.millrace.platform.views;

import dev.millrace.schemas.stored.Part;

/**
 * What a face adds to the subject store: postings for the entities whose ids start with its prefix. They are written in
 * the same batch as the part that they come from, so a replay leaves them as it leaves the parts.
 */
public interface Indexer {
    /** Indexes nothing, as no URI holds a zero byte. */
    Indexer NONE = new Indexer() {
        @Override
        public String prefix() {
            return "\0";
        }

        @Override
        public Postings postings(Part part) {
            return Postings.NONE;
        }
    };
    /** Entities with other ids cost one comparison. */
    String prefix();

    /**
     * The postings of a live part. They must depend on the part alone, as they are worked out again to be removed: caches
     * that one definition wrote cannot be kept for another. A part that makes this throw is left out of the index.
     * A {@link PostingsBuilder} bounds their size.
     */
    Postings postings(Part part);
}
