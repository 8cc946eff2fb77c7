package dev.millrace.web.security;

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
public record AccessSettings(
        @Nullable String adminSecret,
        Duration tokenLifetime,
        @Nullable Outside outside,
        @Nullable String audience) {
    public static final AccessSettings OFF = new AccessSettings(null, Duration.ofMinutes(15), null, null);

    /**
     * An outside issuer. Its keys come from at most one of {@code jwks}, {@code publicKey} and {@code sharedSecret}, and
     * with none of them by discovery at {@code issuer}.
     */
    public record Outside(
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

    public boolean on() {
        return adminSecret != null || outside != null;
    }

    /** Leaves the secrets out. */
    @Override
    public String toString() {
        return on() ? "authentication on" : "authentication off";
    }
}
