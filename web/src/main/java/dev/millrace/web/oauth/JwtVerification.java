package dev.millrace.web.oauth;

import com.nimbusds.jose.JWSAlgorithm;
import com.nimbusds.jose.proc.JWSKeySelector;
import com.nimbusds.jose.proc.SecurityContext;
import com.nimbusds.jwt.JWTParser;
import com.nimbusds.jwt.proc.DefaultJWTProcessor;
import dev.millrace.schemas.problem.Problem;
import java.text.ParseException;
import java.util.List;
import org.jspecify.annotations.Nullable;
import org.springframework.security.oauth2.jwt.BadJwtException;
import org.springframework.security.oauth2.jwt.Jwt;
import org.springframework.security.oauth2.jwt.JwtDecoder;
import org.springframework.security.oauth2.jwt.JwtTimestampValidator;
import org.springframework.security.oauth2.jwt.JwtValidationException;
import org.springframework.security.oauth2.jwt.NimbusJwtDecoder;

/** What all signed tokens have in common: a signature by a known key, and a time of expiry. */
final class JwtVerification {
    private JwtVerification() {}

    /** A token's header chooses only among the algorithms of the key's own family. */
    static JwtDecoder of(java.security.Key key, JWSAlgorithm.Family family) {
        return of((header, context) -> family.contains(header.getAlgorithm()) ? List.of(key) : List.of());
    }

    static JwtDecoder of(JWSKeySelector<SecurityContext> keys) {
        DefaultJWTProcessor<SecurityContext> processor = new DefaultJWTProcessor<>();
        processor.setJWSKeySelector(keys);
        // Issuers differ in the type that they name, and Spring Security checks the claims.
        processor.setJWSTypeVerifier((type, context) -> {});
        processor.setJWTClaimsSetVerifier((claims, context) -> {});
        NimbusJwtDecoder decoder = new NimbusJwtDecoder(processor);
        decoder.setJwtValidator(new JwtTimestampValidator());
        return decoder;
    }

    /** The verified token, which has an expiry. A failure to fetch keys is left to the caller. */
    static Jwt verify(JwtDecoder decoder, String token) {
        try {
            Jwt jwt = decoder.decode(token);
            if (jwt.getExpiresAt() == null) {
                throw TokenHolder.unauthenticated("the token has no expiry (the claim 'exp')");
            }
            return jwt;
        } catch (JwtValidationException e) {
            throw TokenHolder.unauthenticated("the token has expired, has no expiry, or is not valid yet");
        } catch (BadJwtException e) {
            throw unsigned();
        }
    }

    static Problem unsigned() {
        return TokenHolder.unauthenticated("the token is not a well-formed JWT signed by a key that this hub trusts");
    }

    /** A claim of a token that has not been verified, good only for choosing the key that will verify it. */
    static @Nullable String unverifiedClaim(String token, String claim) {
        try {
            var claims = JWTParser.parse(token).getJWTClaimsSet();
            return claims != null && claims.getClaim(claim) instanceof String text ? text : null;
        } catch (ParseException | RuntimeException e) {
            throw unsigned();
        }
    }
}
