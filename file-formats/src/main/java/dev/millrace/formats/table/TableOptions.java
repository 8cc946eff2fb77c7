package dev.millrace.formats.table;

import dev.millrace.schemas.problem.Problem;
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
 * @param headerRows how many rows the header has; 0 to detect it
 * @param skipLines lines that are not data
 * @param keepLines lines that are data, although they look like totals or notes
 * @param ditto whether a ditto mark stands for the cell above it
 * @param verbatim whether cells are kept exactly, including empty ones, padding and a row of totals
 * @param sheet the sheet of a workbook; null for the one with the id's columns
 */
public record TableOptions(
        @Nullable String delimiter,
        boolean noQuotes,
        List<String> columns,
        long headerLine,
        int headerRows,
        Set<Long> skipLines,
        Set<Long> keepLines,
        boolean ditto,
        boolean verbatim,
        @Nullable String sheet) {
    private static final int MAX_HEADER_ROWS = 10;

    public TableOptions {
        if (headerRows < 0 || headerRows > MAX_HEADER_ROWS) {
            throw Problem.invalid("--header-rows must be from 1 to " + MAX_HEADER_ROWS);
        }
    }

    /** These options for a CSV file that needs no repair, with this delimiter unless they name one. */
    public TableOptions exactly(@Nullable String knownDelimiter) {
        return new TableOptions(
                delimiter != null ? delimiter : knownDelimiter,
                noQuotes,
                columns,
                headerLine,
                headerRows,
                skipLines,
                keepLines,
                ditto,
                true,
                sheet);
    }
}
