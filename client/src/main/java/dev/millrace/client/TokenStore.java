package dev.millrace.client;

import java.nio.file.Path;
import org.jspecify.annotations.Nullable;

/**
 * Where a subscriber saves its position. To apply each change exactly once, save the token in the transaction that
 * applies its page.
 */
public interface TokenStore {
    /** The last token saved, or null if there is none. */
    @Nullable
    String load();

    void save(String token);

    /** A file, which is replaced atomically, so a crash leaves the old token or the new one. */
    static TokenStore file(Path path) {
        return new FileTokenStore(path.toAbsolutePath());
    }

    /** A store in memory, with an initial token or null. */
    static TokenStore memory(@Nullable String first) {
        return new TokenStore() {
            private volatile @Nullable String current = first;

            @Override
            public @Nullable String load() {
                return current;
            }

            @Override
            public void save(String token) {
                current = token;
            }
        };
    }
}
