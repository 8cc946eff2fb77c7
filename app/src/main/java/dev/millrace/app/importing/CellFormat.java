package dev.millrace.app.importing;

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
 * What a workbook's number format says that a number is. Formats that only round or decorate are ignored.
 *
 * @param zeros the width to which a whole number is padded, as postal codes are
 */
record CellFormat(Kind kind, int zeros) {
    static final CellFormat GENERAL = new CellFormat(Kind.NUMBER, 0);

    /** The digits that a spreadsheet shows of a binary fraction. */
    private static final MathContext SHOWN = new MathContext(15);

    private static final double LAST_DAY = 2_958_466;
    private static final long MILLIS_A_DAY = 86_400_000;

    enum Kind {
        NUMBER,
        DATE,
        TIME
    }

    /** The formats with no code are those that ECMA-376 numbers. */
    static CellFormat of(String id, @Nullable String code) {
        if (code == null) {
            return id.matches("1[4-7]|22|2[7-9]|3[016]|5[0-478]")
                    ? new CellFormat(Kind.DATE, 0)
                    : id.matches("1[89]|2[01]|3[2-5]|4[5-7]|5[56]") ? new CellFormat(Kind.TIME, 0) : GENERAL;
        }
        String letters = code.toLowerCase(Locale.ROOT)
                .replaceAll("\"[^\"]*\"|[\\\\_*].|\\[(?![hms]+\\])[^\\]]*\\]|general", "")
                .replaceAll(";.*", "");
        if (letters.matches(".*([dy]|mmm).*")) {
            return new CellFormat(Kind.DATE, 0);
        }
        return letters.matches(".*[hs].*")
                ? new CellFormat(Kind.TIME, 0)
                : new CellFormat(Kind.NUMBER, code.matches("0+") ? code.length() : 0);
    }

    Json show(String stored, boolean from1904) {
        BigDecimal number = new BigDecimal(stored.strip());
        double days = number.doubleValue();
        if (kind != Kind.NUMBER && days >= 0 && days < LAST_DAY) {
            return new Json.Text(time(days, from1904));
        }
        String digits = NumberCells.canonical(number.scale() == 0 ? number : number.round(SHOWN));
        return digits.length() < zeros && digits.matches("\\d+")
                ? new Json.Text("0".repeat(zeros - digits.length()) + digits)
                : new Json.Number(digits);
    }

    private String time(double days, boolean from1904) {
        Duration since = Duration.ofMillis(Math.round(days * MILLIS_A_DAY));
        if (kind == Kind.TIME) {
            return String.format(
                    Locale.ROOT, "%02d:%02d:%02d", since.toHours(), since.toMinutesPart(), since.toSecondsPart());
        }
        // The usual system counts a 29 February 1900, which never was.
        LocalDate origin = from1904 ? LocalDate.of(1904, 1, 1) : LocalDate.of(1899, 12, days < 60 ? 31 : 30);
        LocalDateTime time = origin.atStartOfDay().plus(since);
        return time.format(
                since.toMillis() % MILLIS_A_DAY == 0
                        ? DateTimeFormatter.ISO_LOCAL_DATE
                        : DateTimeFormatter.ISO_LOCAL_DATE_TIME);
    }
}
