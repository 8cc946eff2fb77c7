package dev.millrace.formats.mapping;

import dev.millrace.schemas.problem.Problem;

/** A column with its URI template, its type or its list separator. */
public record ColumnSetting(String column, String value) {
    /** Parses {@code COLUMN=TEMPLATE}. A column alone is its own template. */
    public static ColumnSetting parseReference(String text) {
        int equals = text.indexOf('=');
        return equals < 0
                ? new ColumnSetting(text, "{}")
                : new ColumnSetting(text.substring(0, equals), text.substring(equals + 1));
    }

    /** Parses {@code COLUMN=TYPE}. The column's name may contain an equals sign. */
    public static ColumnSetting parseType(String text) {
        return splitAt(text, text.lastIndexOf('='), "--type takes COLUMN=TYPE");
    }

    /** Parses {@code COLUMN=SEPARATOR}. The separator may contain an equals sign. */
    public static ColumnSetting parseSplit(String text) {
        return splitAt(text, text.indexOf('='), "--split takes COLUMN=SEPARATOR");
    }

    private static ColumnSetting splitAt(String text, int equals, String usage) {
        if (equals < 1 || equals == text.length() - 1) {
            throw Problem.invalid(usage + ", not " + Problem.quote(text));
        }
        return new ColumnSetting(text.substring(0, equals), text.substring(equals + 1));
    }
}
