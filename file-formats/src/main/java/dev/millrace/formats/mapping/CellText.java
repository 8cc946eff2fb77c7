package dev.millrace.formats.mapping;

import java.text.Normalizer;
import java.util.Locale;
import java.util.regex.Pattern;

/** Normalizes cells and headers, removing the padding and escapes that editors and spreadsheets add. */
public final class CellText {
    private static final Pattern ESCAPED_FORMULA = Pattern.compile("'+\\s*[=+@-]");
    private static final Pattern WHITESPACE = Pattern.compile("[\\s\\p{Z}]+");

    private CellText() {}

    public static String trim(String text) {
        int start = 0;
        int end = text.length();
        while (start < end && isPadding(text.charAt(start))) {
            start++;
        }
        while (end > start && isPadding(text.charAt(end - 1))) {
            end--;
        }
        return text.substring(start, end);
    }

    /**
     * Whitespace, the NUL of fixed-width exports, the DOS end-of-file mark, and the byte-order mark of a concatenated
     * file.
     */
    private static boolean isPadding(char c) {
        return Character.isWhitespace(c)
                || Character.isSpaceChar(c)
                || c == 0
                || c == 0x1A
                || c == 0xFEFF
                || c == 0x200B;
    }

    /** Trims the text and composes its accents (NFC). */
    static String normalize(String text) {
        return Normalizer.normalize(trim(text), Normalizer.Form.NFC);
    }

    /** Normalizes a cell, and removes the apostrophe that an export adds to escape a formula. */
    public static String clean(String cell) {
        String text = normalize(cell);
        return text.startsWith("'") && ESCAPED_FORMULA.matcher(text).lookingAt() ? text.substring(1) : text;
    }

    /** The name of a column: in lower case, with underscores between words. A URI stays as it is. */
    public static String columnName(String header) {
        String text = normalize(header);
        return isUri(text)
                ? text
                : WHITESPACE.matcher(text.toLowerCase(Locale.ROOT)).replaceAll("_");
    }

    /** A column name without case, spaces, underscores and hyphens, for matching it with the name in an option. */
    public static String matchKey(String name) {
        return columnName(name).replace("_", "").replace("-", "");
    }

    public static boolean isUri(String text) {
        return text.indexOf(':') > 0 && text.matches("([A-Za-z][A-Za-z0-9+.-]*://|(?i:urn|mailto|tag|did|tel):)\\S+");
    }
}
