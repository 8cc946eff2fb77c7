package dev.millrace.schemas.problem;

import static java.util.Objects.requireNonNull;

import java.util.Locale;
import java.util.Map;

/** An error whose message names the cause and the place, and is safe to show to the caller. */
public final class Problem extends RuntimeException {
    private static final long serialVersionUID = 1L;

    /** The kinds of error, distinguished by what the caller should do next. */
    public enum Kind {
        INVALID,
        UNAUTHENTICATED,
        FORBIDDEN,
        NOT_FOUND,
        NOT_ACCEPTABLE,
        STALLED,
        CONFLICT,
        GONE,
        PRECONDITION_FAILED,
        TOO_LARGE,
        UNSUPPORTED_MEDIA,
        PRECONDITION_REQUIRED,
        OVERLOADED,
        UNAVAILABLE
    }

    private final Kind kind;
    private final transient Map<String, Object> details;

    public Problem(Kind kind, String message) {
        this(kind, message, Map.of());
    }

    /** The details are further members of the problem document. */
    public Problem(Kind kind, String message, Map<String, Object> details) {
        super(message, null, false, false);
        this.kind = kind;
        this.details = Map.copyOf(details);
    }

    public static Problem invalid(String message) {
        return new Problem(Kind.INVALID, message);
    }

    public static Problem notFound(String message) {
        return new Problem(Kind.NOT_FOUND, message);
    }

    public static Problem conflict(String message) {
        return new Problem(Kind.CONFLICT, message);
    }

    public static Problem unavailable(String message) {
        return new Problem(Kind.UNAVAILABLE, message);
    }

    /** Formats user input for a message: quoted, on one line, and truncated. */
    public static String quote(String text) {
        StringBuilder quoted = new StringBuilder("'");
        text.codePoints().limit(200).forEach(c -> {
            if (Character.isISOControl(c)) {
                quoted.append(String.format(Locale.ROOT, "\\u%04x", c));
            } else {
                quoted.appendCodePoint(c);
            }
        });
        return quoted.append(text.codePointCount(0, text.length()) > 200 ? "...'" : "'")
                .toString();
    }

    public Kind kind() {
        return kind;
    }

    public Map<String, Object> details() {
        return details;
    }

    @Override
    public String getMessage() {
        return requireNonNull(super.getMessage());
    }

    /** The same problem, with its message prefixed by the enclosing place. */
    public Problem at(String place) {
        return new Problem(kind, place + ": " + getMessage(), details);
    }
}
