package dev.millrace.web.oauth;

import java.net.URI;
import java.security.interfaces.RSAPublicKey;
import java.time.Duration;
import org.jspecify.annotations.Nullable;

/**
 * How callers prove who they are. With neither an admin secret nor an outside issuer, authentication is off.
 *
 * @param tokenLifetime of the tokens that the hub issues itself
 * @param audience what outside tokens and clients' assertions must name, if anything
 */
public record AuthenticationSettings(
        @Nullable String adminSecret,
        Duration tokenLifetime,
        @Nullable ExternalIssuer externalIssuer,
        @Nullable String audience) {
    public static final AuthenticationSettings OFF =
            new AuthenticationSettings(null, Duration.ofMinutes(15), null, null);

    /**
     * An outside issuer. Its keys come from at most one of {@code jwks}, {@code publicKey} and {@code sharedSecret}, and
     * with none of them by discovery at {@code issuer}.
     */
    public record ExternalIssuer(
            @Nullable String issuer,
            @Nullable URI jwks,
            @Nullable RSAPublicKey publicKey,
            @Nullable String sharedSecret,
            String grantsClaim) {
        @Override
        public String toString() {
            return "the issuer " + issuer;
        }
    }

    public boolean enabled() {
        return adminSecret != null || externalIssuer != null;
    }

    /** Leaves the secrets out. */
    @Override
    public String toString() {
        return enabled() ? "authentication on" : "authentication off";
    }
}
