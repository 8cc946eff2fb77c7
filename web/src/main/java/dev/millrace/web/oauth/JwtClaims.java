package dev.millrace.web.oauth;

import dev.millrace.schemas.json.Json;
import dev.millrace.schemas.problem.Problem;
import java.util.ArrayList;
import java.util.Collection;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/** What the claims of an outside token say about its holder. */
final class JwtClaims {
    private JwtClaims() {}

    static String name(Map<String, Object> claims) {
        for (String claim : List.of("sub", "user_name")) {
            if (claims.get(claim) instanceof String name && !name.isEmpty()) {
                return name;
            }
        }
        throw TokenHolder.unauthenticated("the token names nobody: it has neither 'sub' nor 'user_name'");
    }

    /** A grant that cannot be read may be a denial, so it invalidates the whole token. Scopes of other forms are not ours. */
    static List<Grant> grants(Map<String, Object> claims, String grantsClaim) {
        List<Grant> grants = new ArrayList<>();
        if (items(claims.get("roles")).contains("admin")
                || items(claims.get("authorities")).contains("admin")) {
            grants.add(Grant.EVERYTHING);
        }
        try {
            for (String claim : List.of("scope", "scp")) {
                items(claims.get(claim)).stream()
                        .map(scope -> Grant.fromShortForm(String.valueOf(scope)))
                        .filter(Objects::nonNull)
                        .forEach(grants::add);
            }
            for (Object item : items(claims.get(grantsClaim))) {
                Grant grant = item instanceof String word ? Grant.fromShortForm(word) : Grant.read(Json.of(item));
                if (grant == null) {
                    throw Problem.invalid(Problem.quote(item.toString()) + " is not of the form read:/datasets/NAME");
                }
                grants.add(grant);
            }
        } catch (Problem problem) {
            throw TokenHolder.unauthenticated("the token has a grant that cannot be read: " + problem.getMessage());
        }
        return grants;
    }

    /** A claim is an array, or words with spaces between them. */
    private static List<Object> items(@Nullable Object claim) {
        if (claim instanceof Collection<?> items) {
            return new ArrayList<>(items);
        } else if (claim instanceof String words) {
            return words.isBlank()
                    ? List.of()
                    : List.of((Object[]) words.strip().split(" +"));
        }
        return claim == null ? List.of() : List.of(claim);
    }
}
