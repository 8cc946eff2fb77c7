package dev.millrace.web.security;

import static java.util.Objects.requireNonNull;

import com.nimbusds.jose.JOSEException;
import com.nimbusds.jose.JOSEObjectType;
import com.nimbusds.jose.JWSAlgorithm;
import com.nimbusds.jose.JWSHeader;
import com.nimbusds.jose.crypto.MACSigner;
import com.nimbusds.jwt.JWTClaimsSet;
import com.nimbusds.jwt.SignedJWT;
import dev.millrace.platform.Platform;
import dev.millrace.schemas.problem.Problem;
import java.time.Instant;
import java.util.HexFormat;
import java.util.List;
import javax.crypto.SecretKey;
import org.jspecify.annotations.Nullable;
import org.springframework.security.oauth2.jwt.Jwt;
import org.springframework.security.oauth2.jwt.JwtException;

/**
 * The tokens that the hub issues. Their key is derived from the nodes' secret in the catalogue, so every node honours
 * them. They carry no grants, which are looked up as they are needed.
 */
public final class OwnTokens {
    private static final String GENERATION = "gen";

    private final Platform platform;
    private final AccessSettings settings;
    private final Clients clients;

    public OwnTokens(Platform platform, AccessSettings settings, Clients clients) {
        this.platform = platform;
        this.settings = settings;
        this.clients = clients;
    }

    String issuer() {
        return "urn:millrace:" + platform.topics().hubId();
    }

    String issue(Client client) {
        boolean admin = client.id().equals(Client.ADMIN);
        long now = Instant.now().getEpochSecond();
        SignedJWT token = new SignedJWT(
                new JWSHeader.Builder(JWSAlgorithm.HS256)
                        .type(JOSEObjectType.JWT)
                        .build(),
                new JWTClaimsSet.Builder()
                        .issuer(issuer())
                        .subject(client.id())
                        .claim("iat", now)
                        // The second that has begun does not count, so the token lasts at least as long as is said.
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

    Bearer verify(String token) {
        Jwt jwt;
        try {
            jwt = Decoders.verify(Decoders.of(key(), JWSAlgorithm.Family.HMAC_SHA), token);
        } catch (JwtException e) {
            throw Decoders.unsigned();
        }
        String id = requireNonNull(jwt.getSubject());
        String generation = requireNonNull(jwt.getClaimAsString(GENERATION));
        return new Bearer(id, requireNonNull(jwt.getExpiresAt()), clients, () -> grants(id, generation));
    }

    private @Nullable List<Grant> grants(String id, String generation) {
        if (id.equals(Client.ADMIN)) {
            return settings.adminSecret() != null && generation.equals(adminGeneration())
                    ? List.of(Grant.EVERYTHING)
                    : null;
        }
        Client client = clients.find(id);
        return client != null && client.generation().equals(generation) ? clients.grants(id) : null;
    }

    private String adminGeneration() {
        return HexFormat.of().formatHex(derive("admin " + settings.adminSecret()), 0, 8);
    }

    private SecretKey key() {
        return Keys.secret(derive("tokens"));
    }

    private byte[] derive(String purpose) {
        String secret = platform.catalogue().nodeSecret();
        if (secret == null) {
            throw Problem.unavailable("the hub's first entries have not been written yet");
        }
        return Keys.derive(secret, purpose);
    }
}
