package dev.millrace.query.routes;

import dev.millrace.platform.views.SubjectShard;
import dev.millrace.schemas.problem.Problem;
import dev.millrace.schemas.stored.Token;
import java.util.List;
import java.util.Locale;
import org.jspecify.annotations.Nullable;

/** Positions in the result of a query, and their tokens. A position is an id, or a number padded so that it sorts as text. */
final class QueryPositions {
    private QueryPositions() {}

    static String ofNumber(long number) {
        return String.format(Locale.ROOT, "%019d", number);
    }

    static long toNumber(String position) {
        if (position.equals(SubjectShard.BEFORE_FIRST_ID)) {
            return 0;
        } else if (!position.matches("\\d+")) {
            throw otherKindOfQuery();
        }
        try {
            return Long.parseLong(position);
        } catch (NumberFormatException overflow) {
            throw otherKindOfQuery();
        }
    }

    private static Problem otherKindOfQuery() {
        return Problem.invalid("the token continues another kind of query");
    }

    static String encode(String position) {
        return new Token(Token.Kind.QUERY, List.of(), List.of(position)).encode();
    }

    /** Without a token, the position before the first result. */
    static String decode(@Nullable String token) {
        return token == null
                ? SubjectShard.BEFORE_FIRST_ID
                : Token.decode(token, Token.Kind.QUERY, 0, 1).texts().get(0);
    }
}
