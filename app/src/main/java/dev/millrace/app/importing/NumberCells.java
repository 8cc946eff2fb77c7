package dev.millrace.app.importing;

import static java.util.Objects.requireNonNullElse;

import dev.millrace.schemas.entity.Value;
import dev.millrace.schemas.problem.Problem;
import java.math.BigDecimal;
import java.text.Normalizer;
import java.util.EnumSet;
import java.util.Set;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/** Reads the numbers of one column. Those that show their decimal mark settle it for those, such as 1,234, that do not. */
final class NumberCells {
    private static final Pattern SHAPE = Pattern.compile("([+-]?)([0-9.,' ]{1,400}?)([eE][+-]?\\d{1,4})?(-?)");
    private static final Pattern POINT = spelling("\\.", ",");
    private static final Pattern COMMA = spelling(",", "\\.");
    private static final int LONGEST_PLAIN = 40;

    private final MappingOptions.@Nullable Decimal given;
    private final Set<MappingOptions.Decimal> shown = EnumSet.noneOf(MappingOptions.Decimal.class);

    private final Set<MappingOptions.Decimal> inFile;

    private record Readings(
            @Nullable BigDecimal point, @Nullable BigDecimal comma) {}

    /** {@code inFile} is shared by a file's columns, and settles those that show no mark of their own. */
    NumberCells(MappingOptions.@Nullable Decimal given, Set<MappingOptions.Decimal> inFile) {
        this.given = given;
        this.inFile = inFile;
    }

    /** Thousands are grouped in threes or, in India, in twos before the last three. */
    private static Pattern spelling(String decimal, String group) {
        return Pattern.compile("(?=.*\\d)(\\d*|[1-9]\\d{0,2}(?:[" + group
                + "' ]\\d{3})+|[1-9]\\d?(?:,\\d\\d)+,\\d{3})(?:" + decimal + "(\\d*))?");
    }

    /** One spelling for each value, with no exponent unless it would be very long. */
    static String canonical(BigDecimal number) {
        BigDecimal shortest = number.stripTrailingZeros();
        return Math.abs(shortest.scale()) > LONGEST_PLAIN ? shortest.toString() : shortest.toPlainString();
    }

    void survey(String text) {
        Readings readings = readings(text);
        if ((readings.point == null) != (readings.comma == null)) {
            shown.add(readings.point == null ? MappingOptions.Decimal.COMMA : MappingOptions.Decimal.POINT);
            inFile.addAll(shown);
        }
    }

    Value read(String text) {
        Readings readings = readings(text);
        Set<MappingOptions.Decimal> marks = shown.isEmpty() ? inFile : shown;
        MappingOptions.Decimal mark =
                given != null ? given : marks.size() == 1 ? marks.iterator().next() : null;
        BigDecimal number = mark == MappingOptions.Decimal.POINT
                ? readings.point
                : mark == MappingOptions.Decimal.COMMA
                        ? readings.comma
                        : readings.point != null ? readings.point : readings.comma;
        if (number == null) {
            throw Problem.invalid(Problem.quote(text)
                    + (readings.point == null && readings.comma == null
                            ? " is not a number; if it stands for no value, name it with --null"
                            : " does not fit --decimal"));
        } else if (mark == null && readings.comma != null && readings.comma.compareTo(number) != 0) {
            throw Problem.invalid(Problem.quote(text) + " is " + canonical(number) + " with --decimal point, and "
                    + canonical(readings.comma) + " with --decimal comma");
        }
        return new Value.Number(canonical(number));
    }

    private static Readings readings(String text) {
        // Compatibility forms turn wide digits and narrow spaces into plain ones, but would also make 10² into 102.
        boolean raised = text.chars().anyMatch(c -> Character.getType(c) == Character.OTHER_NUMBER);
        String plain = Normalizer.normalize(text, Normalizer.Form.NFKC)
                .replace('−', '-')
                .replace('–', '-')
                .replace('’', '\'')
                .strip();
        if (plain.startsWith("(") && plain.endsWith(")")) {
            plain = "-" + plain.substring(1, plain.length() - 1);
        }
        Matcher shape = SHAPE.matcher(plain);
        if (raised
                || !shape.matches()
                || (!shape.group(1).isEmpty() && !shape.group(4).isEmpty())) {
            return new Readings(null, null);
        }
        return new Readings(reading(shape, POINT), reading(shape, COMMA));
    }

    private static @Nullable BigDecimal reading(Matcher shape, Pattern spelling) {
        Matcher parts = spelling.matcher(shape.group(2).strip());
        if (!parts.matches() || (shape.group(3) != null && !parts.group(1).matches("\\d*"))) {
            return null;
        }
        return new BigDecimal(
                shape.group(1) + shape.group(4) + "0" + parts.group(1).replaceAll("\\D", "") + "."
                        + requireNonNullElse(parts.group(2), "") + "0" + requireNonNullElse(shape.group(3), ""));
    }
}
