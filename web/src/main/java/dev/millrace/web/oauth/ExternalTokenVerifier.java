package dev.millrace.web.oauth;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNull;
import static java.util.Objects.requireNonNullElse;

import com.nimbusds.jose.JWSAlgorithm;
import com.nimbusds.jose.jwk.source.JWKSource;
import com.nimbusds.jose.jwk.source.JWKSourceBuilder;
import com.nimbusds.jose.jwk.source.RateLimitReachedException;
import com.nimbusds.jose.proc.JWSVerificationKeySelector;
import com.nimbusds.jose.proc.SecurityContext;
import com.nimbusds.jose.util.DefaultResourceRetriever;
import com.nimbusds.jose.util.ResourceRetriever;
import dev.millrace.platform.runtime.Deadline;
import dev.millrace.schemas.json.Json;
import dev.millrace.schemas.json.JsonInput;
import dev.millrace.schemas.problem.Limits;
import dev.millrace.schemas.problem.Problem;
import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.net.URI;
import java.time.Clock;
import java.time.Duration;
import java.util.HashSet;
import java.util.List;
import java.util.Objects;
import java.util.Set;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;
import org.springframework.security.oauth2.jwt.Jwt;
import org.springframework.security.oauth2.jwt.JwtDecoder;
import org.springframework.security.oauth2.jwt.JwtException;

/** The tokens of an outside issuer. Its keys are fetched when first needed, so a node starts while the issuer is down. */
public final class ExternalTokenVerifier {
    private static final Logger LOG = LoggerFactory.getLogger(ExternalTokenVerifier.class);
    private static final Duration MIN_FETCH_INTERVAL = Duration.ofSeconds(5);
    private static final Duration OUTAGE_TOLERANCE = Duration.ofHours(1);
    private static final ResourceRetriever FETCH = new DefaultResourceRetriever(3_000, 3_000, 1 << 20);

    private final AuthenticationSettings.ExternalIssuer settings;
    private final @Nullable String audience;
    private final OAuthClientStore clients;
    private final Clock clock;
    private @Nullable JwtDecoder decoder;
    private Deadline nextDiscovery = Deadline.after(Duration.ZERO);
    private volatile boolean keysFetched;

    public ExternalTokenVerifier(
            AuthenticationSettings.ExternalIssuer settings,
            @Nullable String audience,
            OAuthClientStore clients,
            Clock clock) {
        this.clock = clock;
        this.settings = settings;
        this.audience = audience;
        this.clients = clients;
    }

    /** May block on the issuer. */
    public TokenHolder verify(String token) {
        String issuer = settings.issuer();
        if (issuer != null && !issuer.equals(JwtVerification.unverifiedClaim(token, "iss"))) {
            throw TokenHolder.unauthenticated("the token is not from the issuer " + Problem.quote(issuer));
        }
        Jwt jwt = decode(token);
        if (audience != null
                && !requireNonNullElse(jwt.getAudience(), List.<String>of()).contains(audience)) {
            throw TokenHolder.unauthenticated("the token is not for the audience " + Problem.quote(audience));
        }
        String name = JwtClaims.name(jwt.getClaims());
        List<Grant> claimed = JwtClaims.grants(jwt.getClaims(), settings.grantsClaim());
        return new TokenHolder(
                name,
                requireNonNull(jwt.getExpiresAt()),
                clients,
                clock,
                () -> Stream.concat(claimed.stream(), clients.grants(name).stream())
                        .toList());
    }

    private Jwt decode(String token) {
        try {
            return JwtVerification.verify(decoder(), token);
        } catch (JwtException e) {
            if (!(e.getCause() instanceof com.nimbusds.jose.KeySourceException cause)
                    || (cause instanceof RateLimitReachedException && keysFetched)) {
                throw JwtVerification.unsigned();
            }
            throw issuerUnavailable();
        }
    }

    private synchronized JwtDecoder decoder() {
        if (decoder == null) {
            if (settings.publicKey() != null) {
                decoder = JwtVerification.of(settings.publicKey(), JWSAlgorithm.Family.RSA);
            } else if (settings.sharedSecret() != null) {
                decoder = JwtVerification.of(
                        CryptoKeys.secret(settings.sharedSecret().getBytes(UTF_8)), JWSAlgorithm.Family.HMAC_SHA);
            } else if (nextDiscovery.isExpired()) {
                decoder = remote();
            } else {
                throw issuerUnavailable();
            }
        }
        return decoder;
    }

    private JwtDecoder remote() {
        try {
            URI jwks = settings.jwks() != null ? settings.jwks() : discover(requireNonNull(settings.issuer()));
            JWKSource<SecurityContext> keys = JWKSourceBuilder.<SecurityContext>create(jwks.toURL(), this::fetchKeys)
                    .rateLimited(MIN_FETCH_INTERVAL.toMillis())
                    .refreshAheadCache(false)
                    .outageTolerant(OUTAGE_TOLERANCE.toMillis())
                    .build();
            Set<JWSAlgorithm> algorithms = new HashSet<>(JWSAlgorithm.Family.RSA);
            algorithms.addAll(JWSAlgorithm.Family.EC);
            return JwtVerification.of(new JWSVerificationKeySelector<>(algorithms, keys));
        } catch (IOException | Problem | IllegalArgumentException e) {
            LOG.warn("Discovering the keys of {} failed: {}", settings.issuer(), e.toString());
            nextDiscovery = Deadline.after(MIN_FETCH_INTERVAL);
            throw issuerUnavailable();
        }
    }

    private com.nimbusds.jose.util.Resource fetchKeys(java.net.URL url) throws IOException {
        try {
            var keys = FETCH.retrieveResource(url);
            keysFetched = true;
            return keys;
        } catch (IOException e) {
            LOG.warn("Fetching the issuer's keys from {} failed: {}", url, e.toString());
            throw e;
        }
    }

    /** OpenID Connect's place for the issuer's metadata, then that of RFC 8414. */
    private static URI discover(String issuer) throws IOException {
        URI base = URI.create(issuer.replaceAll("/$", ""));
        String document;
        try {
            document = FETCH.retrieveResource(URI.create(base + "/.well-known/openid-configuration")
                            .toURL())
                    .getContent();
        } catch (java.io.FileNotFoundException e) {
            document = FETCH.retrieveResource(
                            base.resolve("/.well-known/oauth-authorization-server" + base.getRawPath())
                                    .toURL())
                    .getContent();
        }
        Json.Obj metadata = JsonInput.parse(new ByteArrayInputStream(document.getBytes(UTF_8)), Limits.DEFAULT)
                .asObject("metadata");
        URI jwks = URI.create(metadata.requiredText("jwks_uri"));
        if (!issuer.equals(metadata.text("issuer"))) {
            throw Problem.invalid("its metadata names the issuer " + Problem.quote(metadata.requiredText("issuer")));
        } else if (!"https".equals(jwks.getScheme()) && !Objects.equals(jwks.getScheme(), base.getScheme())) {
            throw Problem.invalid("its 'jwks_uri' is not an https URL");
        }
        return jwks;
    }

    private static Problem issuerUnavailable() {
        return Problem.unavailable("the keys of the token's issuer cannot be fetched; the hub's log has the cause");
    }
}
