package dev.millrace.schemas.stored;

import dev.millrace.schemas.wire.Encoded;

/**
 * One version of what one dataset says about a subject.
 *
 * @param version counts the entity's changes in that dataset, from 1
 */
public record Part(long dataset, long version, Encoded encoded) {
    /** Unique for each version, even if the dataset is deleted and created again. */
    public String etag() {
        return Long.toString(dataset, Character.MAX_RADIX) + "-" + version;
    }

    /**
     * The version that an etag names in a dataset. For any other etag it is {@link Long#MAX_VALUE}, which matches no
     * entity.
     */
    public static long version(String etag, long dataset) {
        String prefix = Long.toString(dataset, Character.MAX_RADIX) + "-";
        return etag.startsWith(prefix) && etag.substring(prefix.length()).matches("[1-9]\\d{0,17}")
                ? Long.parseLong(etag.substring(prefix.length()))
                : Long.MAX_VALUE;
    }
}
