package dev.millrace.formats.mapping;

/** The character that separates the fraction of a number. */
public enum DecimalMark {
    POINT,
    COMMA
}
