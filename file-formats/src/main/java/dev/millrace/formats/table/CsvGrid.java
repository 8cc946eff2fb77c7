package dev.millrace.formats.table;

import dev.millrace.formats.input.InputFile;
import dev.millrace.formats.input.MemoryMeter;
import dev.millrace.formats.text.Quantities;
import dev.millrace.schemas.json.Json;
import dev.millrace.schemas.problem.Problem;
import java.io.FilterReader;
import java.io.IOException;
import java.io.Reader;
import java.io.StringReader;
import java.io.UncheckedIOException;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.Consumer;
import java.util.function.Predicate;
import java.util.function.Supplier;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.apache.commons.csv.CSVException;
import org.apache.commons.csv.CSVFormat;
import org.apache.commons.csv.CSVParser;
import org.apache.commons.csv.CSVRecord;
import org.jspecify.annotations.Nullable;

/** Text with cells separated by commas, semicolons, tabs, bars or a given delimiter. */
public final class CsvGrid implements CellGrid {
    private static final Pattern EXCEL_SEP_LINE = Pattern.compile("(?i)\"?sep=(.)\"?[\\r\\n]");

    private static final int MAX_COLUMNS = 100_000;

    private final Supplier<Reader> text;
    private final String delimiter;
    private final boolean quotes;
    private final boolean verbatim;
    private final int maxRowChars;
    private final MemoryMeter meter;
    private Consumer<String> notes = note -> {};

    private CsvGrid(
            Supplier<Reader> text,
            String delimiter,
            boolean quotes,
            boolean verbatim,
            int maxRowChars,
            MemoryMeter meter) {
        this.meter = meter;
        this.text = text;
        this.delimiter = delimiter;
        this.quotes = quotes;
        this.verbatim = verbatim;
        this.maxRowChars = maxRowChars;
    }

    /** Opens the file with the delimiter that scores best on its first lines. */
    public static CsvGrid of(
            InputFile file, boolean tabsExpected, TableOptions options, List<String> idColumns, Consumer<String> notes)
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
        MemoryMeter meter = file.scratch().meter();
        CsvGrid quoted = new CsvGrid(file::text, best, true, options.verbatim(), maxRowChars, meter);
        boolean quotes = !options.noQuotes() && (!best.equals("\t") || quoted.parses(notes));
        quoted.notes = notes;
        return quotes ? quoted : new CsvGrid(file::text, best, false, options.verbatim(), maxRowChars, meter);
    }

    /** The rows before the first quoting error. If those are too few to score, the rows as read without quoting. */
    private static List<GridRow> firstRows(String head, String delimiter, boolean quotes) throws IOException {
        List<GridRow> rows = new ArrayList<>();
        try {
            new CsvGrid(() -> new StringReader(head), delimiter, quotes, false, Integer.MAX_VALUE, MemoryMeter.NONE)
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
    private boolean parses(Consumer<String> fileNotes) throws IOException {
        AtomicLong swallowing = new AtomicLong();
        try {
            read(line -> !swallowsRows(line) || !swallowing.compareAndSet(0, line.number()));
        } catch (Problem strayQuote) {
            return false;
        }
        if (swallowing.get() > 0) {
            fileNotes.accept("Quotation marks were read as ordinary characters, as the one on line " + swallowing
                    + " would join several rows; --verbatim lets it.");
        }
        return swallowing.get() == 0;
    }

    /** Whether a quoted cell runs over several lines, each of which is a full row by itself. */
    private boolean swallowsRows(GridRow row) {
        int width = row.cells().size();
        boolean suspect = false;
        for (int i = 0; i < width && !suspect; i++) {
            String cell = row.text(i);
            suspect = (cell.indexOf('\n') >= 0 || cell.indexOf('\r') >= 0) && cell.contains(delimiter);
        }
        return suspect
                && !verbatim
                && IntStream.range(0, width)
                        .mapToObj(row::text)
                        .collect(Collectors.joining(delimiter))
                        .lines()
                        .allMatch(line -> line.split(Pattern.quote(delimiter), -1).length == width);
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
        boolean swallowNoted = false;
        try (RowLimitingReader reader = new RowLimitingReader(
                        quotes && !verbatim && delimiter.length() == 1
                                ? new DittoMarkReader(text.get(), delimiter.charAt(0))
                                : text.get());
                CSVParser parser = format.parse(reader)) {
            for (CSVRecord record : parser) {
                if (record.size() > MAX_COLUMNS) {
                    throw Problem.invalid("line " + line + " has more than " + Quantities.number(MAX_COLUMNS)
                            + " cells; see --delimiter");
                }
                List<Json> cells = new ArrayList<>(record.size());
                for (String cell : record.values()) {
                    cells.add(new Json.Text(cell));
                }
                GridRow row = new GridRow(line, cells);
                if (!swallowNoted && parser.getCurrentLineNumber() > line && swallowsRows(row)) {
                    swallowNoted = true;
                    notes.accept("A quoted cell on line " + line
                            + " runs over lines that look like rows; --no-quotes reads them as rows.");
                }
                if (!sink.test(row)) {
                    return;
                }
                line = parser.getCurrentLineNumber() + 1;
                reader.charsInRow = 0;
                reader.cellsInRow = 0;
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
        long cellsInRow;

        RowLimitingReader(Reader in) {
            super(in);
        }

        @Override
        public int read(char[] into, int offset, int length) throws IOException {
            int count = super.read(into, offset, length);
            charsInRow += count;
            for (int i = offset; i < offset + count; i++) {
                cellsInRow += into[i] == delimiter.charAt(0) ? 1 : 0;
            }
            meter.record(charsInRow, cellsInRow);
            if (charsInRow > maxRowChars) {
                throw new CSVException("the row is too long");
            }
            return count;
        }
    }
}
