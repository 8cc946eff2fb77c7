package dev.millrace.acceptance.security;

import static java.nio.charset.StandardCharsets.US_ASCII;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import com.nimbusds.jose.JWSAlgorithm;
import com.nimbusds.jose.JWSHeader;
import com.nimbusds.jose.crypto.MACSigner;
import com.nimbusds.jose.jwk.RSAKey;
import dev.millrace.acceptance.harness.JarProcess;
import dev.millrace.acceptance.harness.TestHttpClient;
import dev.millrace.acceptance.harness.TestHub;
import dev.millrace.acceptance.harness.TestResources;
import dev.millrace.acceptance.harness.TestResponse;
import dev.millrace.acceptance.harness.TestStore;
import dev.millrace.acceptance.harness.Wait;
import java.io.BufferedReader;
import java.io.File;
import java.io.IOException;
import java.io.InputStreamReader;
import java.net.Socket;
import java.net.http.HttpClient;
import java.net.http.HttpRequest;
import java.net.http.HttpResponse;
import java.nio.file.Files;
import java.nio.file.Path;
import java.security.KeyStore;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.concurrent.CompletableFuture;
import java.util.stream.Stream;
import javax.net.ssl.SSLContext;
import javax.net.ssl.TrustManagerFactory;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;

/**
 * Two nodes with one certificate. The second owns no partitions, so each of its responses needs a call to the first.
 */
@Tag("security")
class TlsClusterTest {
    private static final String SHARED_SECRET = "thirty-two bytes or more, as HS256 needs";
    private static final String PASSWORD = "scratch";

    private static Path folder;
    private static SSLContext tls;
    private static HttpClient client;
    private static RSAKey issuerKey;
    private static TestHub first;
    private static TestHub second;

    @BeforeAll
    static void start() throws Exception {
        folder = TestResources.directory();
        makeCertificate();
        issuerKey = MockOidcIssuer.newKey();
        Files.writeString(folder.resolve("issuer.pem"), MockOidcIssuer.pem(issuerKey));
        first = node("--no-fsync", "--jwt-public-key", file("issuer.pem")).start();
        second = node(
                        "--kafka",
                        first.kafka(),
                        "--topic-prefix",
                        first.topicPrefix(),
                        "--roles",
                        "query",
                        "--stop-delay-seconds",
                        "2",
                        "--stop-grace-seconds",
                        "60")
                .environment("MILLRACE_JWT_SECRET", SHARED_SECRET)
                .start();
    }

    @AfterAll
    static void stop() {
        Stream.of(second, first).filter(Objects::nonNull).forEach(TestHub::close);
    }

    private static String file(String name) {
        return folder.resolve(name).toString();
    }

    private static TestHub node(String... flags) {
        return new TestHub(flags)
                .environment("MILLRACE_TLS_CERTIFICATE", file("node.crt"))
                .environment("MILLRACE_TLS_KEY", file("node.key"))
                .environment("MILLRACE_ADMIN_SECRET", "secret");
    }

    private static void makeCertificate() throws Exception {
        List<String> keytool = new ArrayList<>(List.of(
                Path.of(System.getProperty("java.home"), "bin", "keytool").toString()));
        keytool.addAll(List.of(
                "-genkeypair",
                "-alias",
                "node",
                "-keyalg",
                "EC",
                "-dname",
                "CN=node",
                "-ext",
                "san=ip:127.0.0.1",
                "-storepass",
                PASSWORD,
                "-keystore",
                file("node.p12")));
        assertThat(new ProcessBuilder(keytool).start().waitFor()).isZero();
        KeyStore store = KeyStore.getInstance(new File(file("node.p12")), PASSWORD.toCharArray());
        Files.writeString(
                folder.resolve("node.crt"),
                MockOidcIssuer.pem("CERTIFICATE", store.getCertificate("node").getEncoded()));
        Files.writeString(
                folder.resolve("node.key"),
                MockOidcIssuer.pem(
                        "PRIVATE KEY",
                        store.getKey("node", PASSWORD.toCharArray()).getEncoded()));
        TrustManagerFactory trust = TrustManagerFactory.getInstance(TrustManagerFactory.getDefaultAlgorithm());
        trust.init(store);
        tls = SSLContext.getInstance("TLS");
        tls.init(null, trust.getTrustManagers(), null);
        client = HttpClient.newBuilder()
                .sslContext(tls)
                .proxy(HttpClient.Builder.NO_PROXY)
                .version(HttpClient.Version.HTTP_1_1)
                .build();
    }

    private static CompletableFuture<TestResponse> send(
            TestHub node, String token, String method, String path, String body) {
        HttpRequest request = new TestHttpClient("https://127.0.0.1:" + node.port())
                .with("Authorization", "Bearer " + token)
                .request(path)
                .method(method, HttpRequest.BodyPublishers.ofString(body.replace('\'', '"')))
                .build();
        return client.sendAsync(request, HttpResponse.BodyHandlers.ofByteArray())
                .thenApply(TestResponse::new);
    }

    private static TestResponse get(TestHub node, String token, String path) {
        return send(node, token, "GET", path, "").join();
    }

    @Test
    void tokensAndCallsCrossBetweenNodesAndAStoppingNodeFinishesWhatItBegan() throws Exception {
        String form = "grant_type=client_credentials&client_id=admin&client_secret=secret";
        String token = send(first, "none", "POST", "/security/token", form)
                .join()
                .is(200)
                .json()
                .path("access_token")
                .asString();
        send(second, token, "POST", "/datasets/d", "").join().is(200);
        send(second, token, "POST", "/datasets/d/entities", TestStore.body("{'id':'early'}"))
                .join()
                .is(200);
        assertThat(TestStore.names(get(second, token, "/datasets/d/entities?expand=true")))
                .containsExactly("early");
        assertThat(first.jar().output()).contains("ready at https://127.0.0.1:");
        send(second, token, "POST", "/internal/Writer/0/notes", "").join().refused(403, "own nodes");

        String byKey = MockOidcIssuer.sign(issuerKey, "sub", "user", "grants", "read:/datasets/d");
        String bySecret = MockOidcIssuer.sign(
                new JWSHeader(JWSAlgorithm.HS256),
                new MACSigner(SHARED_SECRET),
                "sub",
                "user",
                "grants",
                "read:/datasets/d");
        get(first, byKey, "/datasets/d").is(200);
        get(first, bySecret, "/datasets/d").is(401);
        get(second, bySecret, "/datasets/d").is(200);
        get(second, byKey, "/datasets/d").is(401);

        finishesAnUploadWhileStopping(token);
        assertThat(TestStore.names(get(first, token, "/datasets/d/entities?expand=true")))
                .containsExactly("early", "late");
    }

    private static void finishesAnUploadWhileStopping(String token) throws IOException {
        byte[] body = TestStore.body("{'id':'late'}").replace('\'', '"').getBytes(UTF_8);
        CompletableFuture<TestResponse> poll = send(second, token, "GET", "/datasets/d/changes?start=now&wait=50", "");
        try (Socket upload = tls.getSocketFactory().createSocket("127.0.0.1", second.port())) {
            upload.setSoTimeout(60_000);
            upload.getOutputStream()
                    .write(("POST /datasets/d/entities HTTP/1.1\r\nHost: 127.0.0.1\r\nAuthorization: Bearer " + token
                                    + "\r\nContent-Length: " + body.length + "\r\n\r\n")
                            .getBytes(US_ASCII));
            Wait.until(
                    "the poll, the upload and this request",
                    () -> get(second, token, "/actuator/prometheus").text().contains("millrace_requests_active 3.0"));

            second.jar().process().destroy();
            Wait.until(
                    "the node to say that it is leaving",
                    () -> get(second, token, "/actuator/health/readiness").status() == 503);
            poll.join().refused(503, "stopping");
            get(second, token, "/datasets").refused(503, "stopping");
            get(second, token, "/actuator/health/liveness").is(200);
            upload.getOutputStream().write(body);
            assertThat(new BufferedReader(new InputStreamReader(upload.getInputStream(), US_ASCII)).readLine())
                    .isEqualTo("HTTP/1.1 200 OK");
        }
        second.jar().awaitExit();
    }

    @Test
    void settingsThatCannotWorkAreRefusedByName() throws Exception {
        Files.writeString(
                folder.resolve("other.key"),
                MockOidcIssuer.pem("PRIVATE KEY", issuerKey.toPrivateKey().getEncoded()));
        Map.of(
                        List.of("--tls-certificate", file("node.crt"), "--tls-key", file("other.key")),
                                "is not the key of",
                        List.of("--jwt-public-key", file("node.key")), "must be an RSA public key",
                        List.of("--cors-origin", "*"), "every web page")
                .forEach((flags, message) -> {
                    JarProcess jar = JarProcess.run(Stream.concat(Stream.of("serve", "--port", "0"), flags.stream())
                            .toArray(String[]::new));
                    assertThat(jar.awaitExit()).isNotZero();
                    assertThat(jar.output()).contains(message).hasLineCount(1);
                });
    }
}
