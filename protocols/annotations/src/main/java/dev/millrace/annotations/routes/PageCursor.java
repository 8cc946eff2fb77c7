package dev.millrace.annotations.routes;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.millrace.schemas.problem.Problem;
import dev.millrace.web.http.RequestContext;
import java.util.Base64;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/**
 * The parameter {@code after} of a link to the next page: the sort key of the last item, as a number and a name. With
 * it, a deletion on an earlier page makes a client skip nothing.
 */
record PageCursor(long number, String name) {
    static final String PARAMETER = "after";
    private static final Pattern TOKEN = Pattern.compile("(\\d{1,18})-([\\w-]*)");

    /** A longer one would not fit a URL, so its link has only the page's number. */
    private static final int MAX_TOKEN_CHARS = 4_000;

    static @Nullable PageCursor of(RequestContext call) {
        String token = call.parameter(PARAMETER);
        if (token == null) {
            return null;
        }
        Matcher parts = TOKEN.matcher(token);
        if (!parts.matches() || parts.group(2).length() % 4 == 1) {
            throw Problem.invalid(
                    "the parameter 'after' must come from a link to the next page, not be " + Problem.quote(token));
        }
        return new PageCursor(
                Long.parseLong(parts.group(1)),
                new String(Base64.getUrlDecoder().decode(parts.group(2)), UTF_8));
    }

    /** What to append to a link that already has a query. */
    String query() {
        String token = number + "-" + Base64.getUrlEncoder().withoutPadding().encodeToString(name.getBytes(UTF_8));
        return token.length() > MAX_TOKEN_CHARS ? "" : "&" + PARAMETER + "=" + token;
    }
}
