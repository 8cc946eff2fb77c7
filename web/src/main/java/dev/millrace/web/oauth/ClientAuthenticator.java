package dev.millrace.web.oauth;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNull;
import static java.util.Objects.requireNonNullElse;

import com.github.benmanes.caffeine.cache.Cache;
import com.github.benmanes.caffeine.cache.Caffeine;
import com.nimbusds.jose.JWSAlgorithm;
import dev.millrace.schemas.problem.Problem;
import java.security.MessageDigest;
import java.time.Clock;
import java.time.Duration;
import java.util.Base64;
import java.util.Collections;
import java.util.List;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.Semaphore;
import org.jspecify.annotations.Nullable;
import org.springframework.security.crypto.bcrypt.BCrypt;
import org.springframework.security.oauth2.jwt.Jwt;
import org.springframework.security.oauth2.jwt.JwtException;

/** Checks what a client presents to get a token: its secret, or an assertion signed with its key. */
public final class ClientAuthenticator {
    private static final Duration MAX_ASSERTION_LIFETIME = Duration.ofMinutes(10);
    private static final String NO_HASH = BCrypt.gensalt();

    /** Hashing is slow by design, and anyone can ask for it, so it gets one core at most. */
    private static final Semaphore HASHING = new Semaphore(1, true);

    private static final int MAX_WAITING = 32;
    private static final int MAX_ASSERTIONS_PER_CLIENT = 50_000;

    private final String publicUrl;
    private final Clock clock;
    private final AuthenticationSettings settings;
    private final OAuthClientStore clients;

    /** The digest that each hash has been seen to match, since some clients ask for a token before every call. */
    private final Cache<String, String> matched =
            Caffeine.newBuilder().maximumSize(10_000).build();

    /** By client, so that none can make the node forget another's. */
    private final Map<String, Cache<String, Boolean>> usedAssertions = new ConcurrentHashMap<>();

    public ClientAuthenticator(
            String publicUrl, AuthenticationSettings settings, OAuthClientStore clients, Clock clock) {
        this.publicUrl = publicUrl;
        this.clock = clock;
        this.settings = settings;
        this.clients = clients;
    }

    static String hash(String secret) {
        return BCrypt.hashpw(digest(secret), BCrypt.gensalt());
    }

    static boolean matches(String secret, String hash) {
        return BCrypt.checkpw(digest(secret), hash);
    }

    /** What is hashed, as bcrypt reads only 72 bytes. */
    private static String digest(String secret) {
        return Base64.getEncoder().encodeToString(CryptoKeys.derive("millrace client secret", secret));
    }

    boolean knows(String id) {
        return clients.find(id) != null;
    }

    /** The client, if one of these is its secret. */
    @Nullable
    OAuthClient bySecret(String id, List<String> spellings) {
        if (id.equals(OAuthClient.ADMIN)) {
            String secret = settings.adminSecret();
            return secret != null && anyIs(spellings, digest(secret)) ? OAuthClient.builtIn(id) : null;
        }
        OAuthClient client = clients.find(id);
        // An unknown client takes as long as a known one, so that the time does not tell which ids exist.
        String hash = client == null || client.secretHash() == null ? NO_HASH : client.secretHash();
        String known = matched.getIfPresent(hash);
        if (known != null && anyIs(spellings, known)) {
            return client;
        }
        if (HASHING.getQueueLength() >= MAX_WAITING) {
            throw new Problem(Problem.Kind.OVERLOADED, "this node is checking too many secrets");
        }
        HASHING.acquireUninterruptibly();
        try {
            for (String secret : spellings) {
                if (matches(secret, hash)) {
                    matched.put(hash, digest(secret));
                    return client;
                }
            }
            return null;
        } finally {
            HASHING.release();
        }
    }

    private static boolean anyIs(List<String> secrets, String digest) {
        return secrets.stream()
                .anyMatch(secret -> MessageDigest.isEqual(digest(secret).getBytes(UTF_8), digest.getBytes(UTF_8)));
    }

    /** The client, if its key signed the assertion. */
    @Nullable
    OAuthClient byAssertion(String id, String assertion) {
        OAuthClient client = clients.find(id);
        if (client == null || client.publicKey() == null) {
            return null;
        }
        Jwt jwt;
        try {
            jwt = JwtVerification.verify(
                    JwtVerification.of(CryptoKeys.rsa("the key", client.publicKey()), JWSAlgorithm.Family.RSA),
                    assertion);
        } catch (JwtException | Problem e) {
            return null;
        }
        if (requireNonNull(jwt.getExpiresAt()).isAfter(clock.instant().plus(MAX_ASSERTION_LIFETIME))) {
            throw TokenHolder.unauthenticated(
                    "an assertion must expire within " + MAX_ASSERTION_LIFETIME.toMinutes() + " minutes");
        }
        String audience = settings.audience();
        if (audience != null
                && Collections.disjoint(
                        requireNonNullElse(jwt.getAudience(), List.<String>of()),
                        List.of(audience, publicUrl, publicUrl + TokenRoutes.PATH))) {
            throw TokenHolder.unauthenticated("the assertion is not for the audience " + Problem.quote(audience));
        }
        Cache<String, Boolean> used = usedAssertions.computeIfAbsent(
                id,
                unused -> Caffeine.newBuilder()
                        .expireAfterWrite(MAX_ASSERTION_LIFETIME.plusMinutes(2))
                        .build());
        used.cleanUp();
        if (used.estimatedSize() >= MAX_ASSERTIONS_PER_CLIENT) {
            throw new Problem(
                    Problem.Kind.OVERLOADED, "this client has asked for too many tokens; use each until it expires");
        }
        // Keyed by the signed part, since a signature has more than one valid encoding.
        if (used.asMap().putIfAbsent(digest(assertion.substring(0, assertion.lastIndexOf('.'))), true) != null) {
            throw TokenHolder.unauthenticated("the assertion has been used before; sign a new one with another 'jti'");
        }
        return client;
    }
}
