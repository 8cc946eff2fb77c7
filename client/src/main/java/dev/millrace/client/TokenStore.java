package dev.millrace.client;

import java.nio.file.Path;
import org.jspecify.annotations.Nullable;

/** Where a subscriber keeps its place. To apply each change once, save the token in the transaction that applies its page. */
public interface TokenStore {
    /** The last token saved, or null to start afresh. */
    @Nullable
    String load();

    void save(String token);

    /** A file, which is replaced in one step so that a crash leaves the old token or the new. */
    static TokenStore file(Path path) {
        return new TokenFile(path.toAbsolutePath());
    }

    /** Memory only, starting at that token or, with null, afresh. */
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
