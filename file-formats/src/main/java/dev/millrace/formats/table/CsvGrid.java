package dev.millrace.formats.table;

import dev.millrace.formats.input.InputFile;
import dev.millrace.schemas.json.Json;
import dev.millrace.schemas.problem.Problem;
import java.io.FilterReader;
import java.io.IOException;
import java.io.Reader;
import java.io.StringReader;
import java.io.UncheckedIOException;
import java.util.ArrayList;
import java.util.List;
import java.util.function.Predicate;
import java.util.function.Supplier;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.apache.commons.csv.CSVException;
import org.apache.commons.csv.CSVFormat;
import org.apache.commons.csv.CSVParser;
import org.apache.commons.csv.CSVRecord;
import org.jspecify.annotations.Nullable;

/** Text with cells separated by commas, semicolons, tabs, bars or a given delimiter. */
public final class CsvGrid implements CellGrid {
    private static final Pattern EXCEL_SEP_LINE = Pattern.compile("(?i)\"?sep=(.)\"?[\\r\\n]");

    private final Supplier<Reader> text;
    private final String delimiter;
    private final boolean quotes;
    private final boolean verbatim;
    private final int maxRowChars;

    private CsvGrid(Supplier<Reader> text, String delimiter, boolean quotes, boolean verbatim, int maxRowChars) {
        this.text = text;
        this.delimiter = delimiter;
        this.quotes = quotes;
        this.verbatim = verbatim;
        this.maxRowChars = maxRowChars;
    }

    /** Opens the file with the delimiter that scores best on its first lines. */
    public static CsvGrid of(InputFile file, boolean tabsExpected, TableOptions options, List<String> idColumns)
            throws IOException {
        String head = file.head();
        int maxRowChars = file.limits().entityBytes();
        String best = ",";
        double bestScore = -1;
        for (String candidate : candidates(head, tabsExpected, options.delimiter())) {
            double score = TableHeader.score(firstRows(head, candidate, !options.noQuotes()), options, idColumns);
            if (score > bestScore) {
                best = candidate;
                bestScore = score;
            }
        }
        CsvGrid grid = new CsvGrid(file::text, best, !options.noQuotes(), options.verbatim(), maxRowChars);
        return best.equals("\t") && !options.noQuotes() && !grid.parses()
                ? new CsvGrid(file::text, best, false, options.verbatim(), maxRowChars)
                : grid;
    }

    /** The rows before the first quoting error. If those are too few to score, the rows as read without quoting. */
    private static List<GridRow> firstRows(String head, String delimiter, boolean quotes) throws IOException {
        List<GridRow> rows = new ArrayList<>();
        try {
            new CsvGrid(() -> new StringReader(head), delimiter, quotes, false, Integer.MAX_VALUE)
                    .read(line -> (line.filledCells() == 0 || rows.add(line)) && rows.size() < 500);
            return rows;
        } catch (Problem problem) {
            return rows.size() < 3 && quotes ? firstRows(head, delimiter, false) : rows;
        }
    }

    private static List<String> candidates(String head, boolean tabsExpected, @Nullable String given) {
        if (given != null) {
            if (given.isEmpty() || given.matches("(?s).*[\"\\r\\n].*")) {
                throw Problem.invalid("--delimiter cannot be empty, a quotation mark or a line break");
            }
            return List.of(given.equalsIgnoreCase("tab") || given.equals("\\t") ? "\t" : given);
        }
        Matcher hint = EXCEL_SEP_LINE.matcher(head);
        return hint.lookingAt()
                ? List.of(hint.group(1))
                : tabsExpected ? List.of("\t", ",", ";", "|") : List.of(",", ";", "\t", "|");
    }

    /**
     * Spreadsheets quote tab-separated cells and database dumps do not. Only parsing the whole file tells them apart.
     */
    private boolean parses() throws IOException {
        try {
            read(line -> true);
            return true;
        } catch (Problem strayQuote) {
            return false;
        }
    }

    @Override
    public boolean omitsTrailingEmptyCells() {
        return false;
    }

    @Override
    public void read(Predicate<GridRow> sink) throws IOException {
        CSVFormat format = CSVFormat.RFC4180
                .builder()
                .setDelimiter(delimiter)
                .setQuote(quotes ? Character.valueOf('"') : null)
                .setIgnoreSurroundingSpaces(!verbatim)
                .get();
        long line = 1;
        try (RowLimitingReader reader = new RowLimitingReader(text.get());
                CSVParser parser = format.parse(reader)) {
            for (CSVRecord record : parser) {
                List<Json> cells = new ArrayList<>(record.size());
                for (String cell : record.values()) {
                    cells.add(new Json.Text(cell));
                }
                if (!sink.test(new GridRow(line, cells))) {
                    return;
                }
                line = parser.getCurrentLineNumber() + 1;
                reader.charsInRow = 0;
            }
        } catch (UncheckedIOException e) {
            if (!(e.getCause() instanceof CSVException)) {
                throw e;
            }
            throw Problem.invalid("line " + line
                    + ": a quoted cell is not closed, has text after its closing quotation mark, or is longer than an entity may be; "
                    + "if quotation marks are ordinary characters in this file, add --no-quotes");
        }
    }

    /** Stops an unclosed quotation mark from reading the rest of the file into memory. */
    private final class RowLimitingReader extends FilterReader {
        long charsInRow;

        RowLimitingReader(Reader in) {
            super(in);
        }

        @Override
        public int read(char[] into, int offset, int length) throws IOException {
            int count = super.read(into, offset, length);
            charsInRow += count;
            if (charsInRow > maxRowChars) {
                throw new CSVException("the row is too long");
            }
            return count;
        }
    }
}
