package dev.millrace.sync.feed;

import java.time.Instant;
import org.jspecify.annotations.Nullable;

/**
 * Where a feed begins: at a token if there is one, else at a time if there is one, else at the beginning.
 *
 * @param time {@link #NOW} for the current end
 * @param eventual whether to read only up to the last stable offset, instead of waiting for every acknowledged write
 */
public record FeedStart(@Nullable String token, @Nullable Instant time, boolean eventual) {
    public static final Instant NOW = Instant.MAX;

    public static FeedStart at(@Nullable String token) {
        return new FeedStart(token, null, false);
    }
}
