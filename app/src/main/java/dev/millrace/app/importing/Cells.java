package dev.millrace.app.importing;

import java.text.Normalizer;
import java.util.Locale;
import java.util.regex.Pattern;

/** What people and spreadsheets add to cells and headers without meaning to. */
final class Cells {
    private static final Pattern GUARDED = Pattern.compile("'+\\s*[=+@-]");
    private static final Pattern GAPS = Pattern.compile("[\\s\\p{Z}]+");

    private Cells() {}

    static String trim(String text) {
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

    /** Besides spaces: the NUL of fixed-width exports, DOS's end-of-file mark, and the byte-order mark of a joined file. */
    private static boolean isPadding(char c) {
        return Character.isWhitespace(c)
                || Character.isSpaceChar(c)
                || c == 0
                || c == 0x1A
                || c == 0xFEFF
                || c == 0x200B;
    }

    /** Trimmed, with accents composed. */
    static String tidy(String text) {
        return Normalizer.normalize(trim(text), Normalizer.Form.NFC);
    }

    /** Also takes off the apostrophe with which an export keeps a cell from being a formula. */
    static String clean(String cell) {
        String tidy = tidy(cell);
        return tidy.startsWith("'") && GUARDED.matcher(tidy).lookingAt() ? tidy.substring(1) : tidy;
    }

    /** The name of a column: in lower case, with underscores between words. A URI stays as it is. */
    static String columnName(String header) {
        String tidy = tidy(header);
        return isUri(tidy) ? tidy : GAPS.matcher(tidy.toLowerCase(Locale.ROOT)).replaceAll("_");
    }

    /** What is left to compare when a flag names a column. */
    static String loose(String name) {
        return columnName(name).replace("_", "").replace("-", "");
    }

    static boolean isUri(String text) {
        return text.indexOf(':') > 0 && text.matches("([A-Za-z][A-Za-z0-9+.-]*://|(?i:urn|mailto|tag|did|tel):)\\S+");
    }
}
