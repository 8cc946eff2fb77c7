package dev.millrace.formats.table;

import dev.millrace.formats.mapping.CellText;
import java.util.regex.Pattern;
import java.util.stream.Stream;

/** What a cell looks like. A header differs from the cells below it, and a record does not. */
enum CellShape {
    EMPTY(""),
    YEAR("(1[89]|2[01])\\d\\d"),
    DATE("\\d{1,4}[-/.]\\d{1,2}[-/.]\\d{1,4}([T ]\\d\\d?:.*)?"),
    NUMBER("[-+−(]?\\p{Sc}? ?\\d[\\d.,' \\u00A0]*([eE][-+]?\\d+)? ?[%\\p{Sc}]?\\)?"),
    EMAIL("[^@\\s]+@[^@\\s]+\\.\\w+"),
    /** Such as {@code AB-1234}. */
    CODE("\\p{Lu}{1,4}[-_]?\\d{3,}"),
    WORDS("(?s).*");

    private static final int MAX_VALUE_CHARS = 100;
    private static final Pattern PLACEHOLDER = Pattern.compile(
            "NA|na|(?i:#?n/a|n\\.[ad]\\.?|n/d|k\\.a\\.|null|nil|none|nan|unknown|missing|tb[ad])|\\\\N|[-–—?.…:]{1,3}");

    @SuppressWarnings("ImmutableEnumChecker")
    private final Pattern pattern;

    CellShape(String pattern) {
        this.pattern = Pattern.compile(pattern);
    }

    static CellShape of(String cell) {
        String text = CellText.trim(cell);
        return text.length() > MAX_VALUE_CHARS
                ? WORDS
                : Stream.of(values())
                        .filter(shape -> shape.pattern.matcher(text).matches())
                        .findFirst()
                        .orElse(WORDS);
    }

    /** Whether a cell is one of the usual ways to say that there is no value. */
    static boolean isPlaceholder(String cell) {
        return PLACEHOLDER.matcher(CellText.trim(cell)).matches();
    }

    boolean isValue() {
        return this != EMPTY && this != WORDS;
    }
}
