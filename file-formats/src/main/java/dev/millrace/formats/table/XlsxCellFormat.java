package dev.millrace.formats.table;

import dev.millrace.formats.mapping.NumberCellParser;
import dev.millrace.schemas.json.Json;
import java.math.BigDecimal;
import java.math.MathContext;
import java.time.Duration;
import java.time.LocalDate;
import java.time.LocalDateTime;
import java.time.format.DateTimeFormatter;
import java.util.Locale;
import org.jspecify.annotations.Nullable;

/**
 * A workbook's number format, which says whether a number is a date, a time or a zero-padded code. Formats that only
 * round or decorate are ignored.
 *
 * @param paddedWidth the width to which a whole number is padded with zeros, as postal codes are
 */
record XlsxCellFormat(Category category, int paddedWidth) {
    static final XlsxCellFormat GENERAL = new XlsxCellFormat(Category.NUMBER, 0);

    /** Spreadsheets show 15 significant digits of a double. */
    private static final MathContext DISPLAY_PRECISION = new MathContext(15);

    private static final double MAX_DATE_SERIAL = 2_958_466;
    private static final long MILLIS_PER_DAY = 86_400_000;

    enum Category {
        NUMBER,
        DATE,
        TIME
    }

    /** A format without a code is one of the built-in formats that ECMA-376 lists by id. */
    static XlsxCellFormat of(String id, @Nullable String code) {
        if (code == null) {
            return id.matches("1[4-7]|22|2[7-9]|3[016]|5[0-478]")
                    ? new XlsxCellFormat(Category.DATE, 0)
                    : id.matches("1[89]|2[01]|3[2-5]|4[5-7]|5[56]") ? new XlsxCellFormat(Category.TIME, 0) : GENERAL;
        }
        String letters = code.toLowerCase(Locale.ROOT)
                .replaceAll("\"[^\"]*\"|[\\\\_*].|\\[(?![hms]+\\])[^\\]]*\\]|general", "")
                .replaceAll(";.*", "");
        if (letters.matches(".*([dy]|mmm).*")) {
            return new XlsxCellFormat(Category.DATE, 0);
        }
        return letters.matches(".*[hs].*")
                ? new XlsxCellFormat(Category.TIME, 0)
                : new XlsxCellFormat(Category.NUMBER, code.matches("0+") ? code.length() : 0);
    }

    Json format(String stored, boolean from1904) {
        BigDecimal number = new BigDecimal(stored.strip());
        double days = number.doubleValue();
        if (category != Category.NUMBER && days >= 0 && days < MAX_DATE_SERIAL) {
            return new Json.Text(time(days, from1904));
        }
        String digits = NumberCellParser.canonical(number.scale() == 0 ? number : number.round(DISPLAY_PRECISION));
        return digits.length() < paddedWidth && digits.matches("\\d+")
                ? new Json.Text("0".repeat(paddedWidth - digits.length()) + digits)
                : new Json.Number(digits);
    }

    private String time(double days, boolean from1904) {
        Duration sinceOrigin = Duration.ofMillis(Math.round(days * MILLIS_PER_DAY));
        if (category == Category.TIME) {
            return String.format(
                    Locale.ROOT,
                    "%02d:%02d:%02d",
                    sinceOrigin.toHours(),
                    sinceOrigin.toMinutesPart(),
                    sinceOrigin.toSecondsPart());
        }
        // The 1900 date system counts 29 February 1900, which did not exist.
        LocalDate origin = from1904 ? LocalDate.of(1904, 1, 1) : LocalDate.of(1899, 12, days < 60 ? 31 : 30);
        LocalDateTime time = origin.atStartOfDay().plus(sinceOrigin);
        return time.format(
                sinceOrigin.toMillis() % MILLIS_PER_DAY == 0
                        ? DateTimeFormatter.ISO_LOCAL_DATE
                        : DateTimeFormatter.ISO_LOCAL_DATE_TIME);
    }
}
