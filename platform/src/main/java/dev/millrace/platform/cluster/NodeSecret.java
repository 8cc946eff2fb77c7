package dev.millrace.platform.cluster;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.security.MessageDigest;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/**
 * The secret that authenticates calls between nodes. It is stored in the catalogue, so whoever can read that topic can act
 * as a node. The catalogue itself calls other nodes, so it is attached after construction.
 */
public final class NodeSecret {
    private volatile Supplier<@Nullable String> source = () -> null;

    public void readFrom(Supplier<@Nullable String> source) {
        this.source = source;
    }

    /** Null until the hub's first catalogue entries have been read. */
    @Nullable
    String value() {
        return source.get();
    }

    boolean matches(@Nullable String presented) {
        String expected = value();
        return expected != null
                && presented != null
                && MessageDigest.isEqual(expected.getBytes(UTF_8), presented.getBytes(UTF_8));
    }
}
