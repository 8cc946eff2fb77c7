package dev.millrace.formats.workbook;

import dev.millrace.formats.mapping.NumberCellParser;
import dev.millrace.schemas.json.Json;
import java.math.BigDecimal;
import java.math.MathContext;
import java.time.Duration;
import java.time.LocalDateTime;
import java.time.LocalTime;
import java.time.format.DateTimeFormatter;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.regex.Pattern;
import org.apache.poi.ss.format.CellFormatPart;
import org.apache.poi.ss.usermodel.DateUtil;
import org.jspecify.annotations.Nullable;

/**
 * A workbook's number format, which says whether a number is a date, a time or a code such as {@code 01234-5678}.
 * Formats that only round or decorate are ignored, so that no digit is lost.
 *
 * @param sections the parts of a code's format, each with its condition
 */
record SheetNumberFormat(Category category, List<CellFormatPart> sections) {
    static final SheetNumberFormat GENERAL = of(Category.NUMBER);

    /** Spreadsheets show 15 significant digits of a double. */
    private static final MathContext DISPLAY_PRECISION = new MathContext(15);

    private static final double MAX_DATE_SERIAL = 2_958_466;
    private static final long MILLIS_PER_DAY = 86_400_000;
    private static final int MAX_FORMAT_CHARS = 255;
    private static final int MAX_EXACT_DIGITS = 15;
    private static final Pattern LITERAL = Pattern.compile("\"[^\"]*\"|\\\\.");
    private static final Pattern SECTION_END = Pattern.compile(";(?=[^\"]*(?:\"[^\"]*\"[^\"]*)*$)");
    private static final Pattern PADDING_OR_STYLE = Pattern.compile("(\"[^\"]*\"|\\\\.)|[_*].|\\[[^<>=][^\\]]*]");

    /** Leading zeros, a separator between digits, or a prefix such as {@code P-}. Thousands' groups are none. */
    private static final Pattern CODE =
            Pattern.compile("[^#]*00.*|[^0#]*0#.*|.*[0#][^0#]*[-/)][^0#]*[0#].*|[^0#]*\\p{L}[-_/][0#]+");

    /** Digits with a unit or a currency, in a format or as shown. Their leading zeros only pad a measure. */
    static final Pattern WITH_UNIT =
            Pattern.compile("[\\d#]+(\\h*[\\p{Ll}\\p{Sc}°]|\\h+\\p{L})\\D*|\\p{Sc}\\h*[\\d#]+");

    enum Category {
        NUMBER,
        DATE,
        TIME,
        CODE
    }

    private static SheetNumberFormat of(Category category) {
        return new SheetNumberFormat(category, List.of());
    }

    /** A format without a code is one of the built-in formats that ECMA-376 lists by id. */
    static SheetNumberFormat of(String id, @Nullable String code) {
        if (code == null) {
            return id.matches("1[4-7]|22|2[7-9]|3[016]|5[0-478]")
                    ? of(Category.DATE)
                    : id.matches("1[89]|2[01]|3[2-5]|4[5-7]|5[56]") ? of(Category.TIME) : GENERAL;
        } else if (code.length() > MAX_FORMAT_CHARS) {
            return GENERAL;
        }
        String letters = code.toLowerCase(Locale.ROOT)
                .replaceAll("\"[^\"]*\"|[\\\\_*].|\\[(?![hms]+\\])[^\\]]*\\]|general", "")
                .replaceAll(";.*", "");
        if (letters.matches(".*([dy]|mmm).*")) {
            return of(Category.DATE);
        }
        return letters.matches(".*([hs]|\\[m).*") ? of(Category.TIME) : ofCode(code);
    }

    private static SheetNumberFormat ofCode(String code) {
        List<CellFormatPart> sections = new ArrayList<>();
        for (String section : SECTION_END.split(PADDING_OR_STYLE.matcher(code).replaceAll("$1"))) {
            String digits = section.replaceAll("\\[[^\\]]*]", "");
            boolean measure = LITERAL.matcher(digits).replaceAll("").matches(".*[.,%Ee?/@].*");
            String shown = digits.replaceAll("[\"\\\\]", "");
            if (measure
                    || WITH_UNIT.matcher(shown).matches()
                    || !CODE.matcher(shown).matches()) {
                return GENERAL;
            }
            try {
                sections.add(new CellFormatPart(Locale.ROOT, section));
            } catch (IllegalArgumentException malformed) {
                return GENERAL;
            }
            if (digits.equals(section)) {
                break;
            }
        }
        return new SheetNumberFormat(Category.CODE, sections);
    }

    /** {@code stored} is a number as the file has it. */
    Json format(String stored, boolean from1904) {
        BigDecimal number = new BigDecimal(stored.strip());
        double value = number.doubleValue();
        if ((category == Category.TIME || (category == Category.DATE && value >= 0))
                && Math.abs(value) < MAX_DATE_SERIAL) {
            return new Json.Text(
                    category == Category.TIME
                            ? time(Duration.ofMillis(Math.round(value * MILLIS_PER_DAY)))
                            : date(DateUtil.getLocalDateTime(value, from1904)));
        }
        String digits = NumberCellParser.canonical(number.scale() == 0 ? number : number.round(DISPLAY_PRECISION));
        if (category == Category.CODE && digits.length() <= MAX_EXACT_DIGITS && digits.matches("\\d+")) {
            String shown = sections.stream()
                    .filter(section -> section.applies(value))
                    .findFirst()
                    .map(section -> section.apply(value).text.strip())
                    .orElse(digits);
            return shown.equals(digits) ? new Json.Number(digits) : new Json.Text(shown);
        }
        return new Json.Number(digits);
    }

    /** A time of day or a duration, to the millisecond. */
    static String time(Duration duration) {
        Duration time = Duration.ofMillis(duration.abs().plusNanos(500_000).toMillis());
        return String.format(
                        Locale.ROOT,
                        "%s%02d:%02d:%02d.%03d",
                        duration.isNegative() && !time.isZero() ? "-" : "",
                        time.toHours(),
                        time.toMinutesPart(),
                        time.toSecondsPart(),
                        time.toMillisPart())
                .replaceFirst("\\.?0{0,3}$", "");
    }

    static String date(LocalDateTime time) {
        return time.format(
                time.toLocalTime().equals(LocalTime.MIDNIGHT)
                        ? DateTimeFormatter.ISO_LOCAL_DATE
                        : DateTimeFormatter.ISO_LOCAL_DATE_TIME);
    }
}
