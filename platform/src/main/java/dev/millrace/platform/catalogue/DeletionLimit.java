package dev.millrace.platform.catalogue;

import dev.millrace.schemas.json.Json;
import dev.millrace.schemas.problem.Problem;
import java.math.BigDecimal;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/** The share of a dataset that a full sync may delete, written as a percentage such as {@code 20%}. */
public final class DeletionLimit {
    /** The request header that carries it. */
    public static final String HEADER = "Millrace-Max-Deleted";

    private static final Pattern PERCENTAGE = Pattern.compile("(100(\\.0{1,6})?|\\d{1,2}(\\.\\d{1,6})?) ?%");

    private DeletionLimit() {}

    /** The percent sign is required, because 0.5 could mean a half or half a percent. */
    public static @Nullable Double parse(String name, @Nullable String text) {
        if (text == null || text.isEmpty()) {
            return null;
        }
        Matcher percentage = PERCENTAGE.matcher(text);
        if (!percentage.matches()) {
            throw Problem.invalid(Problem.quote(name) + " must be a percentage from 0% to 100%, such as \"20%\", not "
                    + Problem.quote(text));
        }
        return Double.valueOf(percentage.group(1));
    }

    /** Reads the member of that name, which is spelt {@code maxDeleted} in messages. */
    public static @Nullable Double read(Json.Obj object, String member) {
        return parse(
                "maxDeleted", object.get(member) instanceof Json.Number number ? number.digits() : object.text(member));
    }

    public static @Nullable String format(@Nullable Double percent) {
        return percent == null
                ? null
                : BigDecimal.valueOf(percent).stripTrailingZeros().toPlainString() + "%";
    }
}
