package dev.millrace.formats.roundtrip;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.util.Locale;
import java.util.regex.Pattern;

/** What a kind of table file does to the text of a cell. */
public enum TableMedium {
    CSV,
    SHEET;

    /** The most that a workbook's cell holds. */
    public static final int MAX_SHEET_CELL_CHARS = 32_767;

    static final String CUT = " [cut]";

    private static final Pattern FORMULA = Pattern.compile("[\\t\\r]|'*+[\\s\\p{Z}]*+[=+@\\-＝＋＠－]");
    private static final Pattern NUMBER = Pattern.compile("-\\d+(\\.\\d+)?([eE][+-]?\\d+)?");
    private static final Pattern NOT_IN_XML =
            Pattern.compile("[\\x00-\\x08\\x0B-\\x1F\\uFFFE\\uFFFF]|_(?=x\\p{XDigit}{4})");
    private static final int ESCAPE_CHARS = 7;

    /** The text to write. In CSV an apostrophe keeps a spreadsheet from running it as a formula. */
    public String escape(String text) {
        if (this == CSV) {
            return FORMULA.matcher(text).lookingAt() && !NUMBER.matcher(text).matches() ? "'" + text : text;
        }
        return escapeXml(asRead(text));
    }

    private static String escapeXml(String text) {
        return NOT_IN_XML
                .matcher(text)
                .replaceAll(found -> String.format(
                        Locale.ROOT, "_x%04X_", (int) found.group().charAt(0)));
    }

    String unescape(String cell) {
        return this == CSV
                        && cell.startsWith("'")
                        && FORMULA.matcher(cell).region(1, cell.length()).lookingAt()
                ? cell.substring(1)
                : cell;
    }

    /** What an import finds in a cell to which this text was written. */
    public String asRead(String text) {
        String kept = text;
        if (this == CSV) {
            kept = unescape(escape(text));
        } else if (text.length() > MAX_SHEET_CELL_CHARS / ESCAPE_CHARS
                && escapeXml(text).length() > MAX_SHEET_CELL_CHARS) {
            kept = text.substring(0, (MAX_SHEET_CELL_CHARS - CUT.length()) / ESCAPE_CHARS) + CUT;
        }
        return kept.chars().anyMatch(c -> Character.isSurrogate((char) c))
                ? new String(kept.getBytes(UTF_8), UTF_8)
                : kept;
    }
}
