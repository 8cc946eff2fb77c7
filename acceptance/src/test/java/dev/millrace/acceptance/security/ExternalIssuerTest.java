package dev.millrace.acceptance.security;

import static dev.millrace.acceptance.security.SecuredHub.ISSUER;
import static dev.millrace.acceptance.security.SecuredHub.bearing;
import static org.assertj.core.api.Assertions.assertThat;

import com.nimbusds.jwt.PlainJWT;
import com.nimbusds.jwt.SignedJWT;
import dev.millrace.acceptance.harness.TestHttpClient;
import dev.millrace.acceptance.harness.TestStore;
import dev.millrace.acceptance.harness.Wait;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;

@Tag("security")
class ExternalIssuerTest {
    @Test
    void grantsComeFromClaimsAndFromTheSubjectsListAndADenialInEitherWins() {
        TestStore store = SecuredHub.store("a", "b");
        String a = SecuredHub.resource(store, "a");
        String b = SecuredHub.resource(store, "b");
        String subject = SecuredHub.fresh("user");
        TestHttpClient user = bearing(ISSUER.token("sub", subject, "scope", "openid read:" + a));
        user.get(a).is(200);
        user.get("/uda/" + store.name() + "/datasets/a/changes").is(200);
        user.post(a + "/entities", "[]").refused(403, "write", "'a'");
        user.get(b).is(403);

        SecuredHub.ADMIN
                .post(
                        "/security/clients/" + subject + "/acl",
                        "[{'Resource':'" + b + "','Action':'write'},{'Resource':'" + a
                                + "','Action':'read','Deny':true}]")
                .is(200);
        user.get(a).is(403);
        user.post(b + "/entities", "[]").is(200);
        user.delete(b).refused(403, "admin");
        bearing(ISSUER.token("sub", null, "user_name", subject)).get(b).is(200);
        bearing(ISSUER.token("sub", subject, "grants", List.of(Map.of("Resource", b, "Action", "read", "Deny", true))))
                .get(b)
                .is(403);
    }

    @Test
    void theRoleAdminMakesAnAdminButTheNameDoesNot() {
        bearing(ISSUER.token("roles", List.of("admin")))
                .get("/security/clients")
                .is(200);
        bearing(ISSUER.token("authorities", List.of("user", "admin")))
                .get("/security/clients")
                .is(200);
        bearing(ISSUER.token("sub", "admin")).get("/security/clients").is(403);
    }

    @Test
    void aTokenThatIsNotValidIsRefusedAsSuch() throws java.text.ParseException {
        String own = SecuredHub.ADMIN.headers().get(1).substring("Bearer ".length());
        for (String token : List.of(
                "undefined",
                "a.b.c",
                own.substring(0, own.lastIndexOf('.') + 1) + "A".repeat(43),
                new PlainJWT(SignedJWT.parse(own).getJWTClaimsSet()).serialize(),
                new PlainJWT(SignedJWT.parse(ISSUER.token()).getJWTClaimsSet()).serialize(),
                ISSUER.tokenBy(MockOidcIssuer.newKey()),
                ISSUER.token("exp", MockOidcIssuer.in(-5)),
                ISSUER.token("exp", null),
                ISSUER.token("nbf", MockOidcIssuer.in(200)),
                ISSUER.token("iss", "another issuer"),
                ISSUER.token("aud", "another service"),
                ISSUER.token("aud", null),
                ISSUER.token("sub", null),
                ISSUER.token("grants", List.of("read:/*", "deny:raed:/datasets/pay")))) {
            assertThat(bearing(token).get("/datasets").refused(401).header("WWW-Authenticate"))
                    .as(token)
                    .isEqualTo("Bearer realm=\"millrace\", error=\"invalid_token\"");
        }
        assertThat(SecuredHub.ADMIN
                        .with("Authorization", "Bearer second")
                        .get("/datasets")
                        .is(400)
                        .header("WWW-Authenticate"))
                .contains("invalid_request");
    }

    @Test
    void theIssuersNewKeyIsFetchedWithoutARestart() {
        bearing(ISSUER.token()).get("/datasets").is(200);
        ISSUER.rotateKey();
        TestHttpClient user = bearing(ISSUER.token());
        Wait.until("the new key", () -> user.get("/datasets").status() == 200);
    }
}
