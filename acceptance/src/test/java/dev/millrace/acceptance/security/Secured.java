package dev.millrace.acceptance.security;

import dev.millrace.acceptance.harness.Answer;
import dev.millrace.acceptance.harness.Http;
import dev.millrace.acceptance.harness.TestHub;
import dev.millrace.acceptance.harness.TestStore;
import java.io.IOException;
import java.nio.file.Files;
import java.util.List;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import tools.jackson.databind.JsonNode;

/** One hub with an admin secret and an outside issuer, for all tests of access control and monitoring. */
final class Secured {
    static final String SECRET = "an admin+secret: 100% ${long}";
    static final String ORIGIN = "https://app.example.org";
    static final Issuer ISSUER = new Issuer();
    static final TestHub HUB = new TestHub(
                    "--no-fsync",
                    "--jwt-issuer",
                    ISSUER.url(),
                    "--jwt-audience",
                    Issuer.AUDIENCE,
                    "--cors-origin",
                    ORIGIN,
                    "--log-format",
                    "json",
                    "--log-requests")
            .environment("MILLRACE_ADMIN_SECRET", SECRET)
            .start();
    static final Http ANONYMOUS = HUB.http();
    static final Http ADMIN = signIn("admin", SECRET);

    private static final AtomicInteger NAMES = new AtomicInteger();

    private Secured() {}

    static String fresh(String stem) {
        return stem + NAMES.incrementAndGet();
    }

    static TestStore store(String... datasets) {
        return TestStore.create(ADMIN, fresh("store"), datasets);
    }

    static Answer askForToken(Http http, String fields) {
        return http.with("Content-Type", "application/x-www-form-urlencoded")
                .send("POST", "/security/token", "grant_type=client_credentials" + fields);
    }

    static String fields(String id, String secret) {
        return "&client_id=" + Http.encode(id) + "&client_secret=" + Http.encode(secret);
    }

    static Http signIn(String id, String secret) {
        return holding(askForToken(ANONYMOUS, fields(id, secret)));
    }

    static Http holding(Answer token) {
        return bearing(token.is(200).json().path("access_token").asString());
    }

    static Http bearing(String token) {
        return ANONYMOUS.with("Authorization", "Bearer " + token);
    }

    /** A caller whose token lists these grants, such as {@code read:/datasets/people}. */
    static Http granted(String... grants) {
        return bearing(ISSUER.token("grants", List.of(grants)));
    }

    /** Registers a client with a secret and signs it in. */
    static Http client(String id) {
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
                .map(Answer.JSON::readTree)
                .toList();
    }
}
