package dev.millrace.sync.feed;

import java.time.Instant;
import org.jspecify.annotations.Nullable;

/**
 * Where a reader wants a feed to begin: at a token, or else at a time, or else at the beginning.
 *
 * @param time {@link #NOW} for the present end
 * @param eventual whether to read only what is settled, instead of waiting for every acknowledged write
 */
public record Start(@Nullable String token, @Nullable Instant time, boolean eventual) {
    public static final Instant NOW = Instant.MAX;

    public static Start at(@Nullable String token) {
        return new Start(token, null, false);
    }
}
