package dev.millrace.client;

import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/** How a client authenticates. */
public final class Credentials {
    private static final Credentials NONE = new Credentials(null, null);

    private final @Nullable Supplier<String> tokens;
    private final @Nullable String tokenRequestBody;

    private Credentials(@Nullable Supplier<String> tokens, @Nullable String tokenRequestBody) {
        this.tokens = tokens;
        this.tokenRequestBody = tokenRequestBody;
    }

    /** For a hub without authentication. */
    public static Credentials none() {
        return NONE;
    }

    public static Credentials bearer(String token) {
        return bearer(() -> token);
    }

    /** Calls the supplier before each request, so that it can renew the token. */
    public static Credentials bearer(Supplier<String> tokens) {
        return new Credentials(tokens, null);
    }

    /** Gets tokens from the hub's {@code /security/token}, and a new one when the last has expired. */
    public static Credentials client(String id, String secret) {
        return new Credentials(
                null,
                "grant_type=client_credentials&client_id=" + HubRequest.encode(id) + "&client_secret="
                        + HubRequest.encode(secret));
    }

    @Nullable
    String token() {
        return tokens == null ? null : tokens.get();
    }

    /** The body of a token request, if these are client credentials. */
    @Nullable
    String tokenRequestBody() {
        return tokenRequestBody;
    }
}
