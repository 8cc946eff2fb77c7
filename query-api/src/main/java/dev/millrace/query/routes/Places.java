package dev.millrace.query.routes;

import dev.millrace.schemas.problem.Problem;
import dev.millrace.schemas.stored.Token;
import java.util.List;
import java.util.Locale;
import org.jspecify.annotations.Nullable;

/** Places in the answer to a query, and their tokens. A place is an id, or a number written so that it sorts as text. */
final class Places {
    private Places() {}

    static String of(long number) {
        return String.format(Locale.ROOT, "%019d", number);
    }

    static long number(String place) {
        try {
            return place.isEmpty() ? 0 : Long.parseLong(place.matches("\\d+") ? place : "");
        } catch (NumberFormatException e) {
            throw Problem.invalid("the token continues another kind of query");
        }
    }

    static String token(String place) {
        return new Token(Token.Kind.QUERY, List.of(), List.of(place)).encode();
    }

    static String read(@Nullable String token) {
        return token == null
                ? ""
                : Token.decode(token, Token.Kind.QUERY, 0, 1).texts().get(0);
    }
}
