package dev.millrace.formats.importing;

/** How many rows are not imported, by reason. */
public record SkippedRows(long repeatedId, long emptyId) {
    static final SkippedRows NONE = new SkippedRows(0, 0);
}
