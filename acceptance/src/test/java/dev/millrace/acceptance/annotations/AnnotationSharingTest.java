package dev.millrace.acceptance.annotations;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import dev.millrace.acceptance.harness.TestHttpClient;
import dev.millrace.acceptance.harness.TestHub;
import dev.millrace.acceptance.harness.TestResponse;
import java.nio.charset.StandardCharsets;
import java.security.GeneralSecurityException;
import java.time.Instant;
import java.util.Base64;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.UUID;
import java.util.concurrent.atomic.AtomicInteger;
import javax.crypto.Mac;
import javax.crypto.spec.SecretKeySpec;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import tools.jackson.databind.JsonNode;

/** Users, ownership and groups, with tokens as Elucidate's installations issue them. */
@Tag("annotations")
class AnnotationSharingTest {
    private static final String SECRET = "a secret that the issuer and the hub share";
    private static final AtomicInteger NAMES = new AtomicInteger();
    private static TestHub hub;

    private final String annName = "ann" + NAMES.incrementAndGet() + "@example.org";
    private final TestAnnotationContainer ann = TestAnnotationContainer.create(user("user_name", annName), "{}");
    private final TestAnnotationContainer bob = ann.as(user("sub", "bob" + NAMES.incrementAndGet()));
    private final TestAnnotationContainer admin = ann.as(user("sub", "root", "authorities", List.of("admin")));

    @BeforeAll
    static void start() {
        hub = new TestHub("--no-fsync")
                .environment("MILLRACE_JWT_SECRET", SECRET)
                .start();
    }

    @AfterAll
    static void stop() {
        hub.close();
    }

    @Test
    void aUserSeesAndChangesOnlyTheirOwn() {
        ann.add(
                "hers",
                "'creator':'~c','created':'2020-01-01T00:00:00Z','bodyValue':'secret','target':['~t','~private']");
        bob.add("his", "'creator':'~c','created':'2020-01-01T00:00:00Z','bodyValue':'secret','target':'~t'");

        hub.http().get(ann.path()).is(401);
        bob.get("hers").refused(403);
        bob.put("hers", "'target':'~x'").refused(403);
        bob.http().delete(ann.path() + "hers").refused(403);
        bob.http().get(history("hers", 1)).refused(403);
        assertThat(bob.names(bob.get(""))).containsExactly("his");
        assertThat(admin.names(admin.get(""))).containsExactly("hers", "his");
        for (String search : List.of(
                "?q=secret",
                "?target=~t",
                "/target?fields=id&value=~",
                "/creator?levels=annotation&type=id&value=~c",
                "/temporal?levels=annotation&types=created&since=2019-01-01")) {
            assertThat(bob.search(search)).as(search).containsExactly("his");
        }
        assertThat(bob.statistics("target", "id")).containsExactly("t=1");
        assertThat(admin.statistics("target", "id")).containsExactly("t=2", "private=1");

        assertThat(bob.batch("update", "'target':{'id':'~t','oa:isReplacedBy':'~u'}")
                        .json()
                        .at("/target/total")
                        .asInt())
                .isOne();
        assertThat(ann.search("?target=~t")).containsExactly("hers");
        admin.put("hers", "'target':'~x'").is(200);
        assertThat(ann.search("?target=~x")).containsExactly("hers");
    }

    @Test
    void anyRequestRegistersItsUser() {
        String name = "cy" + NAMES.incrementAndGet();
        String group = "/group/"
                + ann.http()
                        .post("/group", "{'label':'Readers'}")
                        .is(201)
                        .json()
                        .path("id")
                        .asString();
        String member = group + "/user/" + UUID.nameUUIDFromBytes(name.getBytes(StandardCharsets.UTF_8));
        ann.http().post(member, "").refused(404);
        user("sub", name).get("/w3c/").is(200);
        ann.http().post(member, "").is(200);
        assertThat(ann.http().get(group + "/users").json().at("/users/0/uid").asString())
                .isEqualTo(name);
    }

    @Test
    void aGroupLetsItsMembersReadUntilEitherSideLeaves() {
        String tag = ann.add("shared", "'target':'~t'").header("ETag");
        ann.add("private", "'target':'~t'");
        bob.add("his", "'target':'~t'");
        JsonNode group =
                ann.http().post("/group", "{'label':'Readers'}").is(201).json();
        String path = "/group/" + TestResponse.id(group);
        JsonNode member = bob.http().get("/user/current").is(200).json();
        String membership = path + "/user/" + TestResponse.id(member);
        String sharing = path + "/annotation/" + ann.name() + "/shared";

        bob.http().post(membership, "").refused(403);
        bob.http().get(path).refused(403);
        ann.http().post(path + "/user/nobody", "").refused(404);
        ann.http().post(path + "/annotation/" + ann.name() + "/his", "").refused(403);
        ann.http().post(membership, "").is(200);
        ann.http().post(sharing, "").is(200);

        assertThat(ann.http().get("/user/current").json().path("uid").asString())
                .isEqualTo(annName);
        assertThat(bob.http().get("/user/current").json().path("groups")).containsExactly(group);
        assertThat(bob.http().get("/annotation" + path).json()).isEqualTo(group);
        assertThat(ann.http().get(path + "/users").json().at("/users/0/uid")).isEqualTo(member.path("uid"));
        assertThat(ann.http().get(path + "/annotations").json().path("annotations"))
                .containsExactly(ann.tree("'" + ann.url() + "shared'"));
        assertThat(bob.get("shared").is(200).header("ETag")).isEqualTo(tag);
        assertThat(bob.names(bob.get(""))).containsExactly("shared", "his");
        assertThat(bob.search("?target=~t")).containsExactly("shared", "his");
        assertThat(bob.statistics("target", "id")).containsExactly("t=2");
        bob.http().get(history("shared", 1)).is(200);
        bob.http().get(history("shared", 2)).refused(404);
        bob.http().get(path + "/users").refused(403);
        bob.put("shared", "'target':'~x'").refused(403);
        assertThat(bob.batch("delete", "'target':'~t'")
                        .json()
                        .at("/target/total")
                        .asInt())
                .isOne();
        assertThat(bob.names(bob.get(""))).containsExactly("shared");

        ann.http().delete(membership).is(200);
        assertThat(bob.search("?target=~t")).isEmpty();
        ann.http().post(membership, "").is(200);
        ann.http().delete(sharing).is(200);
        assertThat(bob.names(bob.get(""))).isEmpty();
        bob.http().get(history("shared", 1)).refused(403);
    }

    @Test
    void takingADeletedNameShowsNothingOfItsPast() {
        ann.add("one", "'target':'~hers'");
        ann.http().delete(ann.path() + "one").is(204);
        bob.add("one", "'target':'~his'");

        assertThat(bob.get("one").header("Link")).doesNotContain("memento");
        bob.http().get(history("one", 1)).refused(403);
        assertThat(ann.http().get(history("one", 1)).is(200).header("Link")).doesNotContain("memento");
        ann.http().get(history("one", 2)).refused(403);
    }

    @Test
    void aContainerIsNotDeletedOverTheAnnotationsOfOthers() {
        ann.add("hers", "'target':'~t'");
        bob.add("his", "'target':'~t'");

        bob.http().send("PUT", ann.path(), "{}").refused(403);
        bob.http().delete(ann.path()).refused(403);
        ann.http().delete(ann.path()).refused(403, "others");
        bob.http().delete(ann.path() + "his").is(204);
        ann.http().delete(ann.path()).is(204);
        ann.get("hers").refused(410);
    }

    @Test
    void theDatasetTakesAGrantOnTheOtherProtocols() {
        ann.add("hers", "'target':'~t'");
        TestHttpClient reader =
                user("sub", "reader", "grants", List.of("read:/stores/annotations/datasets/annotations"));
        String query = "/query?connected-to=" + TestHttpClient.encode(ann.iri("t"));

        ann.http().get("/uda/annotations/datasets/annotations/changes").refused(403);
        assertThat(ann.http().get(query).ids()).isEmpty();
        assertThat(reader.get(query).ids()).hasSize(1);
    }

    private String history(String name, int version) {
        return "/w3c/services/history/" + ann.name() + "/" + name + "/" + version;
    }

    private static TestHttpClient user(Object... claims) {
        Map<Object, Object> all = new HashMap<>(Map.of("exp", Instant.now().getEpochSecond() + 3_600));
        for (int i = 0; i < claims.length; i += 2) {
            all.put(claims[i], claims[i + 1]);
        }
        Base64.Encoder base64 = Base64.getUrlEncoder().withoutPadding();
        String signed = base64.encodeToString("{\"alg\":\"HS256\"}".getBytes(UTF_8)) + "."
                + base64.encodeToString(TestResponse.JSON.writeValueAsBytes(all));
        try {
            Mac mac = Mac.getInstance("HmacSHA256");
            mac.init(new SecretKeySpec(SECRET.getBytes(UTF_8), "HmacSHA256"));
            return hub.http()
                    .with(
                            "Authorization",
                            "Bearer " + signed + "." + base64.encodeToString(mac.doFinal(signed.getBytes(UTF_8))));
        } catch (GeneralSecurityException e) {
            throw new IllegalStateException(e);
        }
    }
}
