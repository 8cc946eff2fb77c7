package dev.millrace.acceptance.security;

import dev.millrace.acceptance.harness.TestHttpClient;
import dev.millrace.acceptance.harness.TestHub;
import dev.millrace.acceptance.harness.TestResponse;
import dev.millrace.acceptance.harness.TestStore;
import java.io.IOException;
import java.nio.file.Files;
import java.util.List;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import tools.jackson.databind.JsonNode;

/** One hub with an admin secret and an outside issuer, for all tests of access control and monitoring. */
final class SecuredHub {
    static final String SECRET = "an admin+secret: 100% ${long}";
    static final String ORIGIN = "https://app.example.org";
    static final MockOidcIssuer ISSUER = new MockOidcIssuer();
    static final TestHub HUB = new TestHub(
                    "--no-fsync",
                    "--jwt-issuer",
                    ISSUER.url(),
                    "--jwt-audience",
                    MockOidcIssuer.AUDIENCE,
                    "--cors-origin",
                    ORIGIN,
                    "--log-format",
                    "json",
                    "--log-requests")
            .environment(
                    "SPRING_MAIN_LAZY_INITIALIZATION", "true") // Meant for another application; the hub ignores both.
            .environment("MANAGEMENT_ENDPOINTS_WEB_EXPOSURE_INCLUDE", "info")
            .environment("MILLRACE_ADMIN_SECRET", SECRET)
            .start();
    static final TestHttpClient ANONYMOUS = HUB.http();
    static final TestHttpClient ADMIN = signIn("admin", SECRET);

    private static final AtomicInteger NAMES = new AtomicInteger();

    private SecuredHub() {}

    static String fresh(String stem) {
        return stem + NAMES.incrementAndGet();
    }

    static TestStore store(String... datasets) {
        return TestStore.create(ADMIN, fresh("store"), datasets);
    }

    static TestResponse askForToken(TestHttpClient http, String fields) {
        return http.with("Content-Type", "application/x-www-form-urlencoded")
                .send("POST", "/security/token", "grant_type=client_credentials" + fields);
    }

    static String fields(String id, String secret) {
        return "&client_id=" + TestHttpClient.encode(id) + "&client_secret=" + TestHttpClient.encode(secret);
    }

    static TestHttpClient signIn(String id, String secret) {
        return holding(askForToken(ANONYMOUS, fields(id, secret)));
    }

    static TestHttpClient holding(TestResponse token) {
        return bearing(token.is(200).json().path("access_token").asString());
    }

    static TestHttpClient bearing(String token) {
        return ANONYMOUS.with("Authorization", "Bearer " + token);
    }

    /** A caller whose token lists these grants, such as {@code read:/datasets/people}. */
    static TestHttpClient granted(String... grants) {
        return bearing(ISSUER.token("grants", List.of(grants)));
    }

    /** Registers a client with a secret and signs it in. */
    static TestHttpClient client(String id) {
        ADMIN.post("/security/clients", "{'ClientID':'" + id + "','Secret':'secret of " + id + "'}")
                .is(200);
        return signIn(id, "secret of " + id);
    }

    static void grant(String id, String action, String... resources) {
        String list = Stream.of(resources)
                .map(resource -> "{'Resource':'" + resource + "','Action':'" + action + "'}")
                .collect(Collectors.joining(",", "[", "]"));
        ADMIN.post("/security/clients/" + id + "/acl", list).is(200);
    }

    static String resource(TestStore store, String dataset) {
        return "/stores/" + store.name() + "/datasets/" + dataset;
    }

    static List<JsonNode> auditLog() throws IOException {
        return Files.readAllLines(HUB.data().resolve("audit.log")).stream()
                .map(TestResponse.JSON::readTree)
                .toList();
    }
}
