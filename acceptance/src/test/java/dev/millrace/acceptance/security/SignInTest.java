package dev.millrace.acceptance.security;

import static dev.millrace.acceptance.security.SecuredHub.ADMIN;
import static dev.millrace.acceptance.security.SecuredHub.ANONYMOUS;
import static dev.millrace.acceptance.security.SecuredHub.SECRET;
import static dev.millrace.acceptance.security.SecuredHub.askForToken;
import static dev.millrace.acceptance.security.SecuredHub.fields;
import static dev.millrace.acceptance.security.SecuredHub.fresh;
import static dev.millrace.acceptance.security.SecuredHub.holding;
import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNullElse;
import static org.assertj.core.api.Assertions.assertThat;

import com.nimbusds.jose.jwk.RSAKey;
import dev.millrace.acceptance.harness.TestHttpClient;
import dev.millrace.acceptance.harness.TestResponse;
import dev.millrace.acceptance.harness.TestStore;
import java.io.IOException;
import java.time.Duration;
import java.util.Base64;
import java.util.List;
import java.util.Map;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.apache.kafka.clients.consumer.KafkaConsumer;
import org.apache.kafka.common.TopicPartition;
import org.apache.kafka.common.serialization.ByteArrayDeserializer;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import tools.jackson.databind.JsonNode;

@Tag("security")
class SignInTest {
    private static TestHttpClient basic(TestHttpClient http, String credentials) {
        return http.with("Authorization", "Basic " + Base64.getEncoder().encodeToString(credentials.getBytes(UTF_8)));
    }

    private static TestResponse asserting(String assertion) {
        return askForToken(
                ANONYMOUS,
                "&client_assertion_type=urn:ietf:params:oauth:grant-type:jwt-bearer&client_assertion=" + assertion);
    }

    @Test
    void theJavaSdksRequestOfPlainBasicAndAnAudienceGetsAToken() {
        TestResponse answer = askForToken(basic(ANONYMOUS, "admin:" + SECRET), "&audience=anything")
                .is(200);
        assertThat(answer.json().path("token_type").asString()).isEqualTo("Bearer");
        assertThat(answer.json().path("expires_in").asInt()).isEqualTo(900);
        assertThat(answer.header("Cache-Control")).isEqualTo("no-store");
        holding(answer).get("/security/clients").is(200);
    }

    @Test
    void basicMayBeFormEncodedAsTheStandardSays() {
        ADMIN.post("/security/clients", "{'ClientID':'app:é','Secret':'a+b c'}").is(200);
        holding(askForToken(
                        basic(ANONYMOUS, TestHttpClient.encode("app:é") + ":" + TestHttpClient.encode("a+b c")), ""))
                .get("/datasets")
                .is(200);
    }

    @Test
    void wrongCredentialsAndUnknownClientsGetTheSameRefusal() {
        String id = fresh("client");
        SecuredHub.client(id);
        TestResponse wrong = askForToken(ANONYMOUS, fields(id, "mistyped")).is(401);
        assertThat(wrong.json().path("error").asString()).isEqualTo("invalid_client");
        assertThat(askForToken(ANONYMOUS, fields("nobody", "mistyped")).is(401).text())
                .isEqualTo(wrong.text());
        assertThat(askForToken(basic(ANONYMOUS, "admin:"), "").is(401).header("WWW-Authenticate"))
                .startsWith("Basic");
        assertThat(ANONYMOUS
                        .send("POST", "/security/token", "grant_type=password")
                        .is(400)
                        .json()
                        .path("error")
                        .asString())
                .isEqualTo("unsupported_grant_type");
        askForToken(ANONYMOUS, fields(id, "x".repeat(70_000))).refused(413, "65536");
    }

    @Test
    void repeatedFailuresForOneClientAreTurnedAwayWhileOthersSignIn() {
        String assertion = MockOidcIssuer.sign(MockOidcIssuer.newKey(), "sub", fresh("unregistered"));
        IntStream.range(0, 30).forEach(i -> asserting(assertion).is(401));
        asserting(assertion).refused(429, "wait a minute");
        SecuredHub.signIn("admin", SECRET);
    }

    @Test
    void anAssertionCountsOnceAndOnlyIfTheClientsKeySignedItForThisHub() {
        String id = fresh("client");
        RSAKey key = MockOidcIssuer.newKey();
        String encoded =
                Base64.getEncoder().encodeToString(MockOidcIssuer.pem(key).getBytes(UTF_8));
        ADMIN.post("/security/clients", "{'ClientId':'" + id + "','PublicKey':'" + encoded + "','Deleted':false}")
                .is(200);
        assertThat(ADMIN.get("/security/clients")
                        .json()
                        .path(id)
                        .path("PublicKey")
                        .asString())
                .isEqualTo(encoded);

        String assertion = MockOidcIssuer.sign(key, "sub", id, "aud", MockOidcIssuer.AUDIENCE);
        holding(asserting(assertion)).get("/datasets").is(200);
        asserting(assertion).refused(401, "used before");
        asserting(MockOidcIssuer.sign(MockOidcIssuer.newKey(), "sub", id, "aud", MockOidcIssuer.AUDIENCE))
                .is(401);
        asserting(MockOidcIssuer.sign(key, "sub", id, "aud", "another hub")).refused(401, "audience");
        asserting(MockOidcIssuer.sign(key, "sub", id, "aud", MockOidcIssuer.AUDIENCE, "exp", MockOidcIssuer.in(-120)))
                .is(401);
        asserting(MockOidcIssuer.sign(key, "sub", id, "aud", MockOidcIssuer.AUDIENCE, "exp", MockOidcIssuer.in(86_400)))
                .refused(401, "10 minutes");
        askForToken(ANONYMOUS, fields(id, "")).is(401);
    }

    @Test
    void aNewSecretOrADeletionEndsAClientsTokens() {
        String id = fresh("client");
        TestHttpClient first = SecuredHub.client(id);
        SecuredHub.grant(id, "read", "/*");
        SecuredHub.client(id);
        first.get("/datasets").is(200);

        ADMIN.post("/security/clients", "{'ClientID':'" + id + "','Secret':'another'}")
                .is(200);
        first.get("/datasets").refused(401, "credentials have changed");
        askForToken(ANONYMOUS, fields(id, "secret of " + id)).is(401);
        TestHttpClient second = SecuredHub.signIn(id, "another");
        second.get("/actuator/prometheus").is(200);

        ADMIN.post("/security/clients", "{'ClientID':'" + id + "','Deleted':true}")
                .is(200);
        second.get("/datasets").refused(401, "deleted");
        SecuredHub.client(id).get("/actuator/prometheus").is(403);
        second.get("/datasets").is(401);
    }

    @Test
    void aListOfGrantsComesBackAsItWasSetAndABadOneChangesNothing() {
        String acl = "/security/clients/" + fresh("client") + "/acl";
        String list =
                "[{'Resource':'/datasets/a*','Action':'write','Deny':false},{'Resource':'/datasets/ab','Action':'read','Deny':true}]";
        ADMIN.post(acl, list).is(200);
        ADMIN.post(acl, "[{'Resource':'/*','Action':'read'},{'Resource':'/jobs','Action':'read'}]")
                .refused(400, "grant 2", "'/jobs'");
        ADMIN.post(acl, "[{'Resource':'/*','Action':'own'}]").refused(400, "'own'");
        ADMIN.post(acl, "[{'Resource':'/*','Action':'read','Denied':true}]").refused(400, "'denied'");
        ADMIN.post(acl, "{}").refused(400, "array");
        assertThat(ADMIN.get(acl).json()).isEqualTo(TestResponse.tree(list));
        ADMIN.delete(acl).is(200);
        assertThat(ADMIN.get(acl).json()).isEmpty();

        ADMIN.post("/security/clients", "{'ClientID':'admin','Secret':'s'}").refused(400, "MILLRACE_ADMIN_SECRET");
        ADMIN.post("/security/clients", "{'ClientID':'c','PublicKey':'bm8ga2V5'}")
                .refused(400, "RSA public key");
    }

    @Test
    void managementIsAuditedWithWhoAndTheOutcomeButNoSecretIsKept() throws IOException {
        String id = fresh("client");
        TestHttpClient client = SecuredHub.client(id);
        TestStore store = SecuredHub.store("d");
        String path = SecuredHub.resource(store, "d");
        client.with("X-Request-ID", id + "-refused").delete(path).is(403);
        ADMIN.with("X-Request-ID", id + "-read").get(path).is(200);
        ADMIN.with("X-Request-ID", id + "-done").delete(path).is(200);
        askForToken(ANONYMOUS.with("X-Request-ID", id + "-mistyped"), fields(id, "secret of another"))
                .is(401);

        List<JsonNode> log = SecuredHub.auditLog();
        assertThat(log.stream()
                        .filter(entry -> entry.path("requestId").asString().startsWith(id + "-"))
                        .map(entry -> Stream.of("caller", "method", "path", "status")
                                .map(name -> entry.path(name).asString())
                                .collect(Collectors.joining(" "))))
                .containsExactly(
                        id + " DELETE " + path + " 403",
                        "admin DELETE " + path + " 200",
                        "anonymous POST /security/token 401");
        assertThat(log)
                .anyMatch(entry -> entry.path("path").asString().equals("/stores")
                        && entry.path("resources").toString().contains(SecuredHub.resource(store, "*")));
        assertThat(log)
                .anyMatch(entry -> entry.at("/details/client").asString("").equals(id)
                        && entry.at("/details/secretGiven").asBoolean(false));
        assertThat(log
                        + ADMIN.get("/security/clients").text()
                        + SecuredHub.HUB.jar().output()
                        + catalogueTopic())
                .contains(id, "$2a$")
                .doesNotContain("secret of", SECRET);
    }

    private static String catalogueTopic() {
        TopicPartition topic = new TopicPartition(SecuredHub.HUB.topicPrefix() + "catalogue", 0);
        StringBuilder text = new StringBuilder();
        try (var consumer = new KafkaConsumer<>(
                Map.<String, Object>of("bootstrap.servers", SecuredHub.HUB.kafka()),
                new ByteArrayDeserializer(),
                new ByteArrayDeserializer())) {
            consumer.assign(List.of(topic));
            consumer.seek(topic, 0);
            long end = consumer.endOffsets(List.of(topic)).get(topic);
            while (consumer.position(topic) < end) {
                consumer.poll(Duration.ofMillis(100))
                        .forEach(record ->
                                text.append(new String(requireNonNullElse(record.value(), new byte[0]), UTF_8)));
            }
        }
        return text.toString();
    }
}
