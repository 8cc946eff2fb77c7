package dev.millrace.web.security;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNull;
import static java.util.Objects.requireNonNullElse;

import com.github.benmanes.caffeine.cache.Cache;
import com.github.benmanes.caffeine.cache.Caffeine;
import com.nimbusds.jose.JWSAlgorithm;
import dev.millrace.platform.Settings;
import dev.millrace.schemas.problem.Problem;
import java.security.MessageDigest;
import java.time.Duration;
import java.time.Instant;
import java.util.Base64;
import java.util.Collections;
import java.util.List;
import java.util.concurrent.Semaphore;
import org.jspecify.annotations.Nullable;
import org.springframework.security.crypto.bcrypt.BCrypt;
import org.springframework.security.oauth2.jwt.Jwt;
import org.springframework.security.oauth2.jwt.JwtException;

/** Checks what a client shows to get a token: its secret, or an assertion signed with its key. */
public final class Credentials {
    private static final Duration LONGEST_ASSERTION = Duration.ofMinutes(10);
    private static final String NO_HASH = BCrypt.gensalt();

    /** Hashing is slow by design, and anyone can ask for it, so it gets one core at most. */
    private static final Semaphore HASHING = new Semaphore(1, true);

    private static final int MOST_WAITING = 32;

    private final Settings node;
    private final AccessSettings settings;
    private final Clients clients;

    /** The digest that each hash has been seen to match, since some clients ask for a token before every call. */
    private final Cache<String, String> matched =
            Caffeine.newBuilder().maximumSize(10_000).build();

    private final Cache<String, Boolean> usedAssertions = Caffeine.newBuilder()
            .maximumSize(200_000)
            .expireAfterWrite(LONGEST_ASSERTION.plusMinutes(2))
            .build();

    public Credentials(Settings node, AccessSettings settings, Clients clients) {
        this.node = node;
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
        return Base64.getEncoder().encodeToString(Keys.derive("millrace client secret", secret));
    }

    boolean knows(String id) {
        return clients.find(id) != null;
    }

    /** The client, if one of these is its secret. */
    @Nullable
    Client bySecret(String id, List<String> spellings) {
        if (id.equals(Client.ADMIN)) {
            String secret = settings.adminSecret();
            return secret != null && anyIs(spellings, digest(secret)) ? new Client(id, null, null, "") : null;
        }
        Client client = clients.find(id);
        // An unknown client takes as long as a known one, so that the time does not tell which ids exist.
        String hash = client == null || client.secretHash() == null ? NO_HASH : client.secretHash();
        String known = matched.getIfPresent(hash);
        if (known != null && anyIs(spellings, known)) {
            return client;
        }
        if (HASHING.getQueueLength() >= MOST_WAITING) {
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
    Client byAssertion(String id, String assertion) {
        Client client = clients.find(id);
        if (client == null || client.publicKey() == null) {
            return null;
        }
        Jwt jwt;
        try {
            jwt = Decoders.verify(
                    Decoders.of(Keys.rsa("the key", client.publicKey()), JWSAlgorithm.Family.RSA), assertion);
        } catch (JwtException | Problem e) {
            return null;
        }
        if (requireNonNull(jwt.getExpiresAt()).isAfter(Instant.now().plus(LONGEST_ASSERTION))) {
            throw Bearer.refusal("an assertion must expire within " + LONGEST_ASSERTION.toMinutes() + " minutes");
        }
        String audience = settings.audience();
        if (audience != null
                && Collections.disjoint(
                        requireNonNullElse(jwt.getAudience(), List.<String>of()),
                        List.of(audience, node.publicUrl(), node.publicUrl() + TokenRoutes.PATH))) {
            throw Bearer.refusal("the assertion is not for the audience " + Problem.quote(audience));
        }
        // By what was signed, since a signature has more than one spelling.
        if (usedAssertions.asMap().putIfAbsent(digest(assertion.substring(0, assertion.lastIndexOf('.'))), true)
                != null) {
            throw Bearer.refusal("the assertion has been used before; sign a new one with another 'jti'");
        }
        return client;
    }
}
