package dev.millrace.query.read;

import dev.millrace.schemas.entity.SameAs;
import dev.millrace.schemas.problem.Problem;
import java.util.Locale;
import org.jspecify.annotations.Nullable;

/** The request parameter by which queries and merged feeds choose the sameAs links to follow. */
public final class SameAsParameter {
    public static final String NAME = "sameas";

    private SameAsParameter() {}

    public static SameAs parse(@Nullable String value) {
        if (value == null) {
            return SameAs.NONE;
        }
        return switch (value.toLowerCase(Locale.ROOT)) {
            case "false" -> SameAs.NONE;
            case "true" -> SameAs.OUTGOING;
            case "both" -> SameAs.BOTH;
            default ->
                throw Problem.invalid(
                        "the parameter 'sameas' must be true, false or both, not " + Problem.quote(value));
        };
    }
}
