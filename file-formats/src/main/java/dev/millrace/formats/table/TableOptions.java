package dev.millrace.formats.table;

import java.util.List;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/**
 * How to read a table, where that cannot be detected.
 *
 * @param delimiter null to detect it
 * @param noQuotes whether quotation marks are ordinary characters
 * @param columns the column names of a table without a header; a column named {@code -} is dropped
 * @param headerLine the line of the header, counted from 1; 0 to detect it
 * @param skipLines lines that are not data
 * @param verbatim whether cells are kept exactly, including empty ones, padding and a row of totals
 * @param sheet the sheet of a workbook; null for the one with the id's columns
 */
public record TableOptions(
        @Nullable String delimiter,
        boolean noQuotes,
        List<String> columns,
        long headerLine,
        Set<Long> skipLines,
        boolean verbatim,
        @Nullable String sheet) {}
