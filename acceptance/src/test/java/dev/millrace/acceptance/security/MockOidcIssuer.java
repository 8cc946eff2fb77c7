package dev.millrace.acceptance.security;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.nimbusds.jose.JOSEException;
import com.nimbusds.jose.JWSAlgorithm;
import com.nimbusds.jose.JWSHeader;
import com.nimbusds.jose.JWSSigner;
import com.nimbusds.jose.crypto.RSASSASigner;
import com.nimbusds.jose.jwk.JWKSet;
import com.nimbusds.jose.jwk.RSAKey;
import com.nimbusds.jose.jwk.gen.RSAKeyGenerator;
import com.nimbusds.jwt.JWTClaimsSet;
import com.nimbusds.jwt.SignedJWT;
import com.sun.net.httpserver.HttpServer;
import dev.millrace.acceptance.harness.TestResources;
import dev.millrace.acceptance.harness.TestResponse;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.time.Instant;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Base64;
import java.util.List;
import java.util.Map;
import java.util.UUID;
import java.util.function.Supplier;

/** An OpenID Connect issuer on loopback: its metadata, its keys, and tokens signed with them. */
final class MockOidcIssuer {
    static final String AUDIENCE = "millrace-tests";

    private final HttpServer server;
    private volatile RSAKey key = newKey();

    MockOidcIssuer() {
        try {
            server = HttpServer.create(new InetSocketAddress(InetAddress.getLoopbackAddress(), 0), 0);
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
        serve(
                "/.well-known/openid-configuration",
                () -> TestResponse.JSON.writeValueAsString(Map.of("issuer", url(), "jwks_uri", url() + "/keys")));
        serve("/keys", () -> new JWKSet(key).toString());
        server.start();
        TestResources.closeAtExit(() -> server.stop(0));
    }

    private void serve(String path, Supplier<String> json) {
        server.createContext(path, exchange -> {
            byte[] body = json.get().getBytes(UTF_8);
            exchange.sendResponseHeaders(200, body.length);
            exchange.getResponseBody().write(body);
            exchange.close();
        });
    }

    String url() {
        return "http://127.0.0.1:" + server.getAddress().getPort();
    }

    void rotateKey() {
        key = newKey();
    }

    /** A valid token, with these claims overridden (alternating names and values). A null value omits its claim. */
    String token(Object... claims) {
        return tokenBy(key, claims);
    }

    String tokenBy(RSAKey signer, Object... claims) {
        List<Object> all = new ArrayList<>(List.of("iss", url(), "aud", AUDIENCE, "sub", "outsider"));
        all.addAll(Arrays.asList(claims));
        return sign(signer, all.toArray());
    }

    static RSAKey newKey() {
        try {
            return new RSAKeyGenerator(2048).keyID(UUID.randomUUID().toString()).generate();
        } catch (JOSEException e) {
            throw new IllegalStateException(e);
        }
    }

    static String pem(RSAKey key) {
        try {
            return pem("PUBLIC KEY", key.toPublicKey().getEncoded());
        } catch (JOSEException e) {
            throw new IllegalStateException(e);
        }
    }

    static String pem(String label, byte[] der) {
        return "-----BEGIN " + label + "-----\n" + Base64.getMimeEncoder().encodeToString(der) + "\n-----END " + label
                + "-----\n";
    }

    static String sign(RSAKey key, Object... claims) {
        try {
            return sign(
                    new JWSHeader.Builder(JWSAlgorithm.RS256)
                            .keyID(key.getKeyID())
                            .build(),
                    new RSASSASigner(key),
                    claims);
        } catch (JOSEException e) {
            throw new IllegalStateException(e);
        }
    }

    static String sign(JWSHeader header, JWSSigner signer, Object... claims) throws JOSEException {
        JWTClaimsSet.Builder set = new JWTClaimsSet.Builder()
                .claim("exp", in(300))
                .jwtID(UUID.randomUUID().toString());
        for (int i = 0; i < claims.length; i += 2) {
            set.claim((String) claims[i], claims[i + 1]);
        }
        SignedJWT jwt = new SignedJWT(header, set.build());
        jwt.sign(signer);
        return jwt.serialize();
    }

    /** The epoch second that lies this many seconds ahead. */
    static long in(int seconds) {
        return Instant.now().getEpochSecond() + seconds;
    }
}
