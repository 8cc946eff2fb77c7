package dev.millrace.web.oauth;

import static java.util.Objects.requireNonNull;

import com.nimbusds.jose.JOSEException;
import com.nimbusds.jose.JOSEObjectType;
import com.nimbusds.jose.JWSAlgorithm;
import com.nimbusds.jose.JWSHeader;
import com.nimbusds.jose.crypto.MACSigner;
import com.nimbusds.jwt.JWTClaimsSet;
import com.nimbusds.jwt.SignedJWT;
import dev.millrace.schemas.problem.Problem;
import java.time.Clock;
import java.util.HexFormat;
import java.util.List;
import java.util.function.Supplier;
import javax.crypto.SecretKey;
import org.jspecify.annotations.Nullable;
import org.springframework.security.oauth2.jwt.Jwt;
import org.springframework.security.oauth2.jwt.JwtException;

/**
 * The tokens that the hub issues. Their key is derived from the nodes' secret in the catalogue, so every node honours
 * them. They carry no grants, which are looked up as they are needed.
 */
public final class TokenIssuer {
    private static final String GENERATION = "gen";

    private final String issuer;
    private final Supplier<@Nullable String> nodeSecret;
    private final Clock clock;
    private final AuthenticationSettings settings;
    private final OAuthClientStore clients;

    public TokenIssuer(
            String hubId,
            Supplier<@Nullable String> nodeSecret,
            AuthenticationSettings settings,
            OAuthClientStore clients,
            Clock clock) {
        this.issuer = "urn:millrace:" + hubId;
        this.nodeSecret = nodeSecret;
        this.clock = clock;
        this.settings = settings;
        this.clients = clients;
    }

    /** Whether the token says that it is from this hub, which only {@link #verify} can confirm. */
    public boolean isNamedIn(String token) {
        return issuer.equals(JwtVerification.unverifiedClaim(token, "iss"));
    }

    String issue(OAuthClient client) {
        boolean admin = client.id().equals(OAuthClient.ADMIN);
        long now = clock.instant().getEpochSecond();
        SignedJWT token = new SignedJWT(
                new JWSHeader.Builder(JWSAlgorithm.HS256)
                        .type(JOSEObjectType.JWT)
                        .build(),
                new JWTClaimsSet.Builder()
                        .issuer(issuer)
                        .subject(client.id())
                        .claim("iat", now)
                        // The second that has begun does not count, so the token lasts at least as long as expires_in
                        // says.
                        .claim("exp", now + 1 + settings.tokenLifetime().toSeconds())
                        .claim("roles", List.of(admin ? "admin" : "client"))
                        .claim(GENERATION, admin ? adminGeneration() : client.generation())
                        .build());
        try {
            token.sign(new MACSigner(key()));
        } catch (JOSEException e) {
            throw new IllegalStateException(e);
        }
        return token.serialize();
    }

    public TokenHolder verify(String token) {
        Jwt jwt;
        try {
            jwt = JwtVerification.verify(JwtVerification.of(key(), JWSAlgorithm.Family.HMAC_SHA), token);
        } catch (JwtException e) {
            throw JwtVerification.unsigned();
        }
        String id = requireNonNull(jwt.getSubject());
        String generation = requireNonNull(jwt.getClaimAsString(GENERATION));
        return new TokenHolder(id, requireNonNull(jwt.getExpiresAt()), clients, clock, () -> grants(id, generation));
    }

    private @Nullable List<Grant> grants(String id, String generation) {
        if (id.equals(OAuthClient.ADMIN)) {
            return settings.adminSecret() != null && generation.equals(adminGeneration())
                    ? List.of(Grant.EVERYTHING)
                    : null;
        }
        OAuthClient client = clients.find(id);
        return client != null && client.generation().equals(generation) ? clients.grants(id) : null;
    }

    private String adminGeneration() {
        return HexFormat.of().formatHex(derive("admin " + settings.adminSecret()), 0, 8);
    }

    private SecretKey key() {
        return CryptoKeys.secret(derive("tokens"));
    }

    private byte[] derive(String purpose) {
        String secret = nodeSecret.get();
        if (secret == null) {
            throw Problem.unavailable("the hub's first entries have not been written yet");
        }
        return CryptoKeys.derive(secret, purpose);
    }
}
