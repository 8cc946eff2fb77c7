package dev.millrace.annotations.store;

import dev.millrace.platform.views.PostingQuery;
import org.jspecify.annotations.Nullable;

/**
 * The part of a list that a page shows.
 *
 * @param after the last item of the page before. It takes the place of the offset, which a deletion would shift.
 */
public record PageRange(long offset, PostingQuery.@Nullable PostingHit after, int limit) {
    public static PageRange first(int limit) {
        return new PageRange(0, null, limit);
    }
}
