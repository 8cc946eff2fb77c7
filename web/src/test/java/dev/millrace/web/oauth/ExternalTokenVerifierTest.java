package dev.millrace.web.oauth;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import com.nimbusds.jose.JOSEException;
import com.nimbusds.jose.JWSAlgorithm;
import com.nimbusds.jose.JWSHeader;
import com.nimbusds.jose.crypto.ECDSASigner;
import com.nimbusds.jose.jwk.Curve;
import com.nimbusds.jose.jwk.ECKey;
import com.nimbusds.jose.jwk.JWKSet;
import com.nimbusds.jose.jwk.gen.ECKeyGenerator;
import com.nimbusds.jwt.JWTClaimsSet;
import com.nimbusds.jwt.SignedJWT;
import com.sun.net.httpserver.HttpServer;
import dev.millrace.schemas.json.Json;
import dev.millrace.schemas.problem.Problem;
import java.io.IOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.URI;
import java.time.Clock;
import java.time.Instant;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;

class ExternalTokenVerifierTest {
    private HttpServer server;
    private String base;
    private ECKey key;

    @BeforeEach
    void startIssuer() throws IOException, JOSEException {
        server = HttpServer.create(new InetSocketAddress(InetAddress.getLoopbackAddress(), 0), 0);
        server.start();
        base = "http://127.0.0.1:" + server.getAddress().getPort();
        key = new ECKeyGenerator(Curve.P_256).generate();
    }

    @AfterEach
    void stopIssuer() {
        server.stop(0);
    }

    private void serve(String path, int status, byte[] body) {
        server.createContext(path, exchange -> {
            exchange.sendResponseHeaders(status, body.length);
            exchange.getResponseBody().write(body);
            exchange.close();
        });
    }

    private void serveKeys(int status) {
        serve("/keys", status, new JWKSet(key).toString().getBytes(UTF_8));
    }

    private String holder(String issuer, URI jwks) throws JOSEException {
        SignedJWT token = new SignedJWT(
                new JWSHeader(JWSAlgorithm.ES256),
                new JWTClaimsSet.Builder()
                        .issuer(issuer)
                        .subject("ann")
                        .claim("exp", Instant.now().getEpochSecond() + 300)
                        .build());
        token.sign(new ECDSASigner(key));
        return new ExternalTokenVerifier(
                        new AuthenticationSettings.ExternalIssuer(issuer, jwks, null, null, "grants"),
                        null,
                        null,
                        Clock.systemUTC())
                .verify(token.serialize())
                .name();
    }

    private void isUnavailable(String issuer, URI jwks) {
        assertThatThrownBy(() -> holder(issuer, jwks))
                .isInstanceOfSatisfying(
                        Problem.class, problem -> assertThat(problem.kind()).isEqualTo(Problem.Kind.UNAVAILABLE));
    }

    @Test
    void aKeySetNeedsNoIssuer() throws JOSEException {
        serveKeys(200);
        assertThat(holder(null, URI.create(base + "/keys"))).isEqualTo("ann");
    }

    @Test
    void metadataIsAlsoFoundWhereRfc8414PutsIt() throws JOSEException {
        serveKeys(200);
        serve(
                "/.well-known/oauth-authorization-server/realm",
                200,
                Json.object("issuer", base + "/realm", "jwks_uri", base + "/keys")
                        .bytes());
        assertThat(holder(base + "/realm", null)).isEqualTo("ann");
    }

    @Test
    void metadataOfAnotherIssuerIsNotTrusted() {
        serveKeys(200);
        serve(
                "/.well-known/openid-configuration",
                200,
                Json.object("issuer", "another", "jwks_uri", base + "/keys").bytes());
        isUnavailable(base, null);
    }

    @Test
    void anIssuerThatFailsIsNotBlamedOnTheToken() {
        serveKeys(500);
        isUnavailable(null, URI.create(base + "/keys"));
        isUnavailable(base, null);
    }
}
