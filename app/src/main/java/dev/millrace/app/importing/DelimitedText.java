package dev.millrace.app.importing;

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

/** CSV and its relatives. */
final class DelimitedText implements Grid {
    private static final Pattern EXCEL_HINT = Pattern.compile("(?i)\"?sep=(.)\"?[\\r\\n]");

    private final Supplier<Reader> text;
    private final String delimiter;
    private final boolean quotes;
    private final boolean verbatim;

    private DelimitedText(Supplier<Reader> text, String delimiter, boolean quotes, boolean verbatim) {
        this.text = text;
        this.delimiter = delimiter;
        this.quotes = quotes;
        this.verbatim = verbatim;
    }

    /** Finds the delimiter that makes the best table of the file's first lines. */
    static DelimitedText of(InputFile file, boolean tabsExpected, ReadOptions options, List<String> wanted)
            throws IOException {
        String head = file.head();
        String best = ",";
        double bestScore = -1;
        for (String candidate : candidates(head, tabsExpected, options.delimiter)) {
            double score = Header.score(firstRows(head, candidate, !options.noQuotes), options, wanted);
            if (score > bestScore) {
                best = candidate;
                bestScore = score;
            }
        }
        DelimitedText grid = new DelimitedText(file::text, best, !options.noQuotes, options.verbatim);
        return best.equals("\t") && !options.noQuotes && !grid.parses()
                ? new DelimitedText(file::text, best, false, options.verbatim)
                : grid;
    }

    /** The rows before a fault of quoting if they are enough to judge by, and else the rows as they are with no quoting. */
    private static List<Line> firstRows(String head, String delimiter, boolean quotes) throws IOException {
        List<Line> rows = new ArrayList<>();
        try {
            new DelimitedText(() -> new StringReader(head), delimiter, quotes, false)
                    .read(line -> (line.filled() == 0 || rows.add(line)) && rows.size() < 500);
            return rows;
        } catch (Problem fault) {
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
        Matcher hint = EXCEL_HINT.matcher(head);
        return hint.lookingAt()
                ? List.of(hint.group(1))
                : tabsExpected ? List.of("\t", ",", ";", "|") : List.of(",", ";", "\t", "|");
    }

    /** Spreadsheets quote tab-separated cells, and database dumps do not. Only the whole file shows which this is. */
    private boolean parses() throws IOException {
        try {
            read(line -> true);
            return true;
        } catch (Problem strayQuote) {
            return false;
        }
    }

    @Override
    public boolean ragged() {
        return false;
    }

    @Override
    public void read(Predicate<Line> sink) throws IOException {
        CSVFormat format = CSVFormat.RFC4180
                .builder()
                .setDelimiter(delimiter)
                .setQuote(quotes ? Character.valueOf('"') : null)
                .setIgnoreSurroundingSpaces(!verbatim)
                .get();
        long line = 1;
        try (Bounded reader = new Bounded(text.get());
                CSVParser parser = format.parse(reader)) {
            for (CSVRecord record : parser) {
                List<Json> cells = new ArrayList<>(record.size());
                for (String cell : record.values()) {
                    cells.add(new Json.Text(cell));
                }
                if (!sink.test(new Line(line, cells))) {
                    return;
                }
                line = parser.getCurrentLineNumber() + 1;
                reader.inRow = 0;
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

    /** Keeps a quotation mark that is never closed from reading the rest of the file into memory. */
    private static final class Bounded extends FilterReader {
        long inRow;

        Bounded(Reader in) {
            super(in);
        }

        @Override
        public int read(char[] into, int offset, int length) throws IOException {
            int count = super.read(into, offset, length);
            inRow += count;
            if (inRow > EntityCheck.LIMITS.entityBytes()) {
                throw new CSVException("the row is too long");
            }
            return count;
        }
    }
}
