package dev.millrace.formats.mapping;

import static java.util.Objects.requireNonNullElse;

import dev.millrace.schemas.entity.Value;
import dev.millrace.schemas.problem.Problem;
import java.math.BigDecimal;
import java.text.Normalizer;
import java.util.Currency;
import java.util.EnumSet;
import java.util.Set;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/**
 * Parses the numbers of one column. Unambiguous numbers such as 12,5 decide the decimal mark for those such as 1,234.
 */
public final class NumberCellParser {
    private static final Pattern SHAPE = Pattern.compile("([+-]?)([0-9.,' ]{1,400}?)([eE][+-]?\\d{1,4})?(-?)");
    private static final Pattern POINT = notation("\\.", ",");
    private static final Pattern COMMA = notation(",", "\\.");
    private static final Pattern WHOLE_PRICE = Pattern.compile("(.{0,400}\\d)([.,]) ?[\\p{Pd}=]{1,2}");
    private static final int MAX_PLAIN_SCALE = 40;
    private static final int MAX_UNIT_CELL_CHARS = 60;
    private static final String UNIT = "[A-Z]{0,3}\\p{Sc}|[A-Z]{3}|(?i:kr|fr|zł|kč|ft|rs)\\.?|%|‰";
    private static final Pattern UNIT_FIRST = Pattern.compile("([-+−(]?) *(" + UNIT + ") *([-+−(]?[\\d.,].*)");
    private static final Pattern UNIT_LAST = Pattern.compile("(.*[\\d.,)=–—−-]) *(" + UNIT + ")(\\)?)");

    /** A cell as a number and its currency or percent sign, which is empty if it has none. */
    private record Amount(String number, String unit) {}

    private @Nullable String columnUnit;

    private final @Nullable DecimalMark configuredMark;
    private final Set<DecimalMark> columnMarks = EnumSet.noneOf(DecimalMark.class);

    private final Set<DecimalMark> fileMarks;

    /** The value with a decimal point and with a decimal comma; null where the text is not valid that way. */
    private record Candidates(
            @Nullable BigDecimal point, @Nullable BigDecimal comma) {}

    /**
     * {@code fileMarks} is shared by all columns of a file, and decides for a column whose own cells are all ambiguous.
     */
    public NumberCellParser(@Nullable DecimalMark configuredMark, Set<DecimalMark> fileMarks) {
        this.configuredMark = configuredMark;
        this.fileMarks = fileMarks;
    }

    /** Thousands are grouped in threes or, in India, in twos before the last three. */
    private static Pattern notation(String decimal, String group) {
        return Pattern.compile("(?=.*\\d)(\\d*|[1-9]\\d{0,2}(?:[" + group
                + "' ]\\d{3})+|[1-9]\\d?(?:,\\d\\d)+,\\d{3})(?:" + decimal + "(\\d*))?");
    }

    /** The one notation of a value: no trailing zeros, and no exponent unless the number would be very long. */
    public static String canonical(BigDecimal number) {
        BigDecimal shortest = number.stripTrailingZeros();
        return Math.abs(shortest.scale()) > MAX_PLAIN_SCALE ? shortest.toString() : shortest.toPlainString();
    }

    void observe(String text) {
        Candidates candidates = candidates(amount(text).number);
        if ((candidates.point == null) != (candidates.comma == null)) {
            columnMarks.add(candidates.point == null ? DecimalMark.COMMA : DecimalMark.POINT);
            fileMarks.addAll(columnMarks);
        }
    }

    /** The currency or the percent sign that the cells so far have had, if any. */
    @Nullable
    String unit() {
        return columnUnit;
    }

    private static Amount amount(String text) {
        if (text.length() > MAX_UNIT_CELL_CHARS || text.chars().allMatch(c -> c >= '+' && c <= '9')) {
            return new Amount(text, "");
        }
        String plain = text.replaceAll("\\p{Z}", " ").replace('％', '%').strip();
        Matcher first = UNIT_FIRST.matcher(plain);
        Matcher last = UNIT_LAST.matcher(plain);
        Amount amount = first.matches()
                ? new Amount(first.group(1) + first.group(3), first.group(2))
                : last.matches() ? new Amount(last.group(1) + last.group(3), last.group(2)) : new Amount(text, "");
        boolean unknownCode = amount.unit.matches("[A-Z]{3}")
                && Currency.getAvailableCurrencies().stream()
                        .noneMatch(currency -> currency.getCurrencyCode().equals(amount.unit));

        return unknownCode || amount.unit.isEmpty() ? new Amount(text, "") : new Amount(amount.number, amount.unit);
    }

    /** A percentage becomes a fraction, as in a workbook. An amount of money keeps its decimals. */
    public Value parse(String text) {
        Amount amount = amount(text);
        if (!amount.unit.isEmpty() && columnUnit != null && !columnUnit.equalsIgnoreCase(amount.unit)) {
            throw Problem.invalid(Problem.quote(text) + " is in " + amount.unit + ", and cells above are in "
                    + columnUnit + "; leave out --type to keep the column as text");
        }
        BigDecimal number = number(amount.number, text);
        columnUnit = amount.unit.isEmpty() ? columnUnit : amount.unit;
        return new Value.Number(
                switch (amount.unit) {
                    case "" -> canonical(number);
                    case "%" -> canonical(number.movePointLeft(2));
                    case "‰" -> canonical(number.movePointLeft(3));
                    default ->
                        number.scale() > 0 && number.scale() < MAX_PLAIN_SCALE
                                ? number.toPlainString()
                                : canonical(number);
                });
    }

    private BigDecimal number(String digits, String text) {
        Candidates candidates = candidates(digits);
        Set<DecimalMark> marks = columnMarks.isEmpty() ? fileMarks : columnMarks;
        DecimalMark mark = configuredMark != null
                ? configuredMark
                : marks.size() == 1 ? marks.iterator().next() : null;
        BigDecimal number = mark == DecimalMark.POINT
                ? candidates.point
                : mark == DecimalMark.COMMA
                        ? candidates.comma
                        : candidates.point != null ? candidates.point : candidates.comma;
        if (number == null) {
            throw Problem.invalid(Problem.quote(text)
                    + (candidates.point == null && candidates.comma == null
                            ? " is not a number; if it stands for no value, name it with --null, or else leave out --type to keep the column as text"
                            : " does not fit --decimal"));
        } else if (mark == null && candidates.comma != null && candidates.comma.compareTo(number) != 0) {
            throw Problem.invalid(Problem.quote(text) + " is " + canonical(number) + " with --decimal point, and "
                    + canonical(candidates.comma) + " with --decimal comma");
        }
        return number;
    }

    private static Candidates candidates(String text) {
        // NFKC turns full-width digits and narrow spaces into plain ones, but would also turn 10² into 102.
        boolean superscript = text.chars().anyMatch(c -> Character.getType(c) == Character.OTHER_NUMBER);
        String plain = Normalizer.normalize(text, Normalizer.Form.NFKC)
                .replace('−', '-')
                .replace('–', '-')
                .replace('’', '\'')
                .strip();
        if (plain.startsWith("(") && plain.endsWith(")")) {
            plain = "-" + plain.substring(1, plain.length() - 1);
        }
        Matcher shape = SHAPE.matcher(withoutDashForFraction(plain));
        if (superscript
                || !shape.matches()
                || (!shape.group(1).isEmpty() && !shape.group(4).isEmpty())) {
            return new Candidates(null, null);
        }
        return new Candidates(parseAs(shape, POINT), parseAs(shape, COMMA));
    }

    /** The dash in {@code 20,-} is no minus sign. Any mark before such a price's last one groups its thousands. */
    private static String withoutDashForFraction(String text) {
        Matcher price = WHOLE_PRICE.matcher(text);
        if (!price.matches()) {
            return text;
        }
        String whole = price.group(1);
        if (whole.matches("[^.,]*")) {
            return whole;
        }
        return whole.matches("[+-]?[1-9]\\d{0,2}(\\" + price.group(2) + "\\d{3})+")
                ? whole.replace(price.group(2), "")
                : whole + price.group(2);
    }

    private static @Nullable BigDecimal parseAs(Matcher shape, Pattern notation) {
        Matcher parts = notation.matcher(shape.group(2).strip());
        if (!parts.matches() || (shape.group(3) != null && !parts.group(1).matches("\\d*"))) {
            return null;
        }
        return new BigDecimal(
                shape.group(1) + shape.group(4) + "0" + parts.group(1).replaceAll("\\D", "") + "."
                        + requireNonNullElse(parts.group(2), "") + requireNonNullElse(shape.group(3), ""));
    }
}
