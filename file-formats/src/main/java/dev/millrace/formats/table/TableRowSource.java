package dev.millrace.formats.table;

import static java.util.Objects.requireNonNull;
import static java.util.Objects.requireNonNullElse;

import dev.millrace.formats.mapping.CellText;
import dev.millrace.formats.mapping.DescribedColumns;
import dev.millrace.formats.mapping.RowSource;
import dev.millrace.formats.text.Quantities;
import dev.millrace.schemas.json.Json;
import dev.millrace.schemas.problem.Problem;
import java.io.IOException;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.Consumer;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.apache.poi.ss.util.CellReference;
import org.jspecify.annotations.Nullable;

/** The records of a table, without empty rows, comments, repeated headers and footnotes. All but the first get a note. */
public final class TableRowSource implements RowSource {
    private static final String DROPPED = "-";

    private final CellGrid grid;
    private final TableOptions options;
    private final @Nullable DescribedColumns described;
    private final Consumer<String> notes;
    private final Set<String> notedTopics = new HashSet<>();
    private final TableHeader header;
    private final TableProfile profile;
    private final List<CellGrid.GridRow> firstRows;
    private final List<String> names = new ArrayList<>();
    private final boolean rowsAboveHeader;

    /** The first line of the notes below the data, once a pass has reached the end. Later passes need not judge rows. */
    private @Nullable Long footerLine;

    /** {@code described} is for a table that was exported, whose titles and cells are taken as they are. */
    public TableRowSource(
            CellGrid grid,
            TableOptions options,
            List<String> idColumns,
            @Nullable DescribedColumns described,
            Consumer<String> notes)
            throws IOException {
        this.grid = grid;
        this.options = options;
        this.described = described;
        this.notes = notes;
        List<CellGrid.GridRow> sample = new ArrayList<>(grid.sample());
        if (options.headerLine() > 0 && sample.stream().noneMatch(row -> row.number() == options.headerLine())) {
            grid.read(row -> row.number() < options.headerLine() || !sample.add(row));
        }
        sample.removeIf(row -> options.skipLines().contains(row.number()));
        header = described != null
                ? TableHeader.find(sample, options, idColumns)
                : findHeader(sample, options, idColumns);
        if (header.names().isEmpty()) {
            throw Problem.invalid(
                    options.headerLine() > 0
                            ? "there is no header on line " + options.headerLine()
                            : "the table is empty");
        }
        long firstLine =
                header.rows().isEmpty() ? header.line() : header.rows().get(0).number();
        firstRows = sample.stream().filter(row -> row.number() > header.line()).toList();
        profile = new TableProfile(header, firstRows);
        rowsAboveHeader = sample.stream()
                .anyMatch(row -> row.number() < firstLine
                        && !row.isComment()
                        && row.filledCells() * 2 > header.names().size()
                        && row.filledCells() > 1);
        if (options.headerLine() == 0) {
            explainHeader(sample, firstLine);
        }
        nameColumns();
    }

    private static TableHeader findHeader(List<CellGrid.GridRow> sample, TableOptions options, List<String> idColumns) {
        return StackedHeader.extend(TableHeader.find(sample, options, idColumns), sample, options, idColumns);
    }

    /** Whether the header of a table that starts with these rows has the id's columns. */
    public static boolean hasColumns(List<CellGrid.GridRow> sample, TableOptions options, List<String> idColumns) {
        return findHeader(sample, options, idColumns).hasIdColumns();
    }

    private void explainHeader(List<CellGrid.GridRow> sample, long firstLine) {
        if (header.looksLikeData(sample)) {
            throw Problem.invalid("line " + firstLine
                    + " looks like a record, so the table seems to have no header; name its columns, as in --columns "
                    + IntStream.rangeClosed(1, header.names().size())
                            .limit(200)
                            .mapToObj(i -> "c" + i)
                            .collect(Collectors.joining(","))
                    + ", or take that line as the header with --header-line " + firstLine);
        } else if (header.rows().isEmpty() && !sample.isEmpty() && sample.get(0).number() <= header.line()) {
            notes.accept("The data starts after line " + header.line()
                    + ", as the lines up to there are comments or the columns' names.");
        } else if (!sample.isEmpty() && sample.get(0).number() < firstLine) {
            notes.accept("The header is line " + firstLine
                    + ", and what is above it was left out; --header-line names another.");
        }
        if (header.rows().size() > 1) {
            notes.accept("Lines " + firstLine + " to " + header.line()
                    + " are one header, whose names were joined; --header-line with --header-rows says otherwise.");
        }
    }

    private void nameColumns() {
        Set<String> given = new HashSet<>(header.names());
        Map<String, Integer> used = new HashMap<>();
        for (int i = 0; i < header.names().size(); i++) {
            String title = described == null || header.rows().isEmpty()
                    ? null
                    : described.unescape(header.rows().get(0).text(i));
            String name = title != null && isDescribed(title)
                    ? title
                    : header.names().get(i).isEmpty()
                            ? "column_" + (i + 1)
                            : header.names().get(i);
            String unique = name;
            while (!name.equals(DROPPED)
                    && (used.containsKey(unique)
                            || (!unique.equals(name) && !unique.equals(name + "_2") && given.contains(unique)))) {
                unique = name + "_" + used.merge(name, 1, Integer::sum);
            }
            if (!unique.equals(name) && notedTopics.size() < 20) {
                note(
                        "column " + i,
                        "Two columns are called " + Problem.quote(name) + "; column " + (i + 1) + " is imported as "
                                + Problem.quote(unique) + ".");
            }
            used.putIfAbsent(unique, 1);
            names.add(unique);
        }
    }

    private boolean isDescribed(String name) {
        return described != null && described.describes(name);
    }

    private void note(String topic, String sentence) {
        if (notedTopics.add(topic)) {
            notes.accept(sentence);
        }
    }

    @Override
    public List<String> columns() {
        return names;
    }

    @Override
    public @Nullable String whyEmpty() {
        return rowsAboveHeader
                ? "the header was taken to be line " + header.line()
                        + ", and no row is below it; see --header-line and --columns"
                : null;
    }

    @Override
    public void read(Consumer<SourceRow> sink) throws IOException {
        CellCleaner cleaner = new CellCleaner(options, this::note);
        Consumer<CellGrid.GridRow> records = line -> sink.accept(row(line, cleaner));
        if (footerLine != null || options.verbatim()) {
            long end = requireNonNullElse(footerLine, Long.MAX_VALUE);
            grid.read(line -> {
                if (line.number() < end && isData(line)) {
                    records.accept(line);
                }
                return true;
            });
        } else {
            footerLine = readAndJudge(records);
        }
    }

    /** Returns the first line of the notes below the data. */
    private long readAndJudge(Consumer<CellGrid.GridRow> records) throws IOException {
        FooterDetector detector = new FooterDetector(header.names(), profile, firstRows, records);
        int idColumn = described == null ? -1 : names.indexOf(described.idColumn());
        // A sheet skips its empty rows. In text, one record may take several lines.
        AtomicLong expected = new AtomicLong(header.line() + 1);
        AtomicBoolean afterEmptyRow = new AtomicBoolean();
        grid.read(line -> {
            boolean skipped = expected.getAndSet(line.number() + 1) < line.number() && grid.omitsTrailingEmptyCells();
            boolean afterGap = afterEmptyRow.getAndSet(line.filledCells() == 0) || skipped;
            if (!isData(line)) {
                return true;
            } else if (options.keepLines().contains(line.number())
                    || (idColumn >= 0 && DescribedColumns.isFullId(line.text(idColumn)))) {
                detector.addRecord(line);
            } else {
                detector.add(line, afterGap);
            }
            return true;
        });
        List<CellGrid.GridRow> footer = detector.finish();
        if (footer.isEmpty()) {
            return Long.MAX_VALUE;
        }
        String lines = footer.stream().map(row -> Long.toString(row.number())).collect(Collectors.joining(","));
        notes.accept((footer.size() == 1 ? "A note below the table was" : footer.size() + " notes below the table were")
                + " left out, from line " + footer.get(0).number() + ", "
                + Problem.quote(FooterDetector.firstText(footer.get(0))) + "; --keep-lines " + lines
                + " takes such lines as records.");
        return footer.get(0).number();
    }

    private boolean isData(CellGrid.GridRow line) {
        if (line.number() <= header.line()
                || line.filledCells() == 0
                || options.skipLines().contains(line.number())) {
            return false;
        } else if (names.size() == 1 || options.keepLines().contains(line.number())) {
            return true;
        } else if (line.isComment() && (line.cells().size() == 1 || (!options.verbatim() && profile.isRemark(line)))) {
            note(
                    "comment",
                    "Comments among the rows, as on line " + line.number()
                            + ", were left out; --keep-lines takes them as records.");
            return false;
        } else if (repeatsHeader(line)) {
            note(
                    "header",
                    "Repeats of the header, as on line " + line.number()
                            + ", were left out; --keep-lines takes them as records.");
            return false;
        } else if (profile.hasOnlyNames(line)) {
            throw TableProfile.secondTable(line);
        }
        return true;
    }

    /** Concatenated files and printed pages repeat their header. */
    private boolean repeatsHeader(CellGrid.GridRow line) {
        if (header.rows().size() > 1) {
            return header.rows().stream().anyMatch(row -> row.cells().equals(line.cells()));
        }
        for (int i = 0; i < names.size(); i++) {
            String name = header.names().get(i);
            if (line.text(i).length() >= name.length() + 4
                    || !CellText.columnName(line.text(i)).equals(name)) {
                return false;
            }
        }
        return true;
    }

    private SourceRow row(CellGrid.GridRow line, CellCleaner cleaner) {
        checkWidth(line);
        cleaner.nextRow();
        List<Json.Member> cells = new ArrayList<>(names.size());
        Json merged = null;
        int mergedTo = -1;
        for (int i = 0; i < names.size() && (i < line.cells().size() || i <= mergedTo); i++) {
            boolean named = !header.names().get(i).isEmpty();
            if (i > mergedTo) {
                merged = line.cells().get(i);
                mergedTo = line.spans().getOrDefault(i, i);
            } else if (!named) {
                continue;
            }
            Json cell = requireNonNull(merged);
            if (names.get(i).equals(DROPPED) && !isDescribed(DROPPED)) {
                continue;
            } else if (cell == Json.Word.NULL) {
                throw unsavedFormula(line, i);
            }
            boolean exact = described != null && described.describes(names.get(i));
            Json value = exact && described != null && cell instanceof Json.Text text
                    ? new Json.Text(described.unescape(text.value()))
                    : cleaner.clean(cell, i, line.number());
            if (value != null
                    && ((named && !exact)
                            || !(value instanceof Json.Text text && text.value().isEmpty()))) {
                cells.add(new Json.Member(names.get(i), value));
            }
        }
        return new SourceRow(line.number(), new Json.Obj(cells));
    }

    private Problem unsavedFormula(CellGrid.GridRow first, int column) {
        List<String> cells = new ArrayList<>();
        List<String> kept = new ArrayList<>(names);
        for (CellGrid.GridRow row : Stream.concat(
                        Stream.of(first), firstRows.stream().filter(row -> row.number() > first.number()))
                .toList()) {
            for (int i = 0; i < Math.min(names.size(), row.cells().size()); i++) {
                if (row.cells().get(i) == Json.Word.NULL && !names.get(i).equals(DROPPED)) {
                    cells.add(CellReference.convertNumToColString(i) + row.number());
                    kept.set(i, DROPPED);
                }
            }
        }
        return Problem.invalid("formulas have no saved value, in the column " + Problem.quote(names.get(column))
                + " first: "
                + cells.stream().limit(10).collect(Collectors.joining(", ")) + (cells.size() > 10 ? ", ..." : "")
                + "; open the workbook in a spreadsheet and save it, or leave them out with --header-line "
                + header.line() + " --columns " + Problem.quote(String.join(",", kept)));
    }

    private void checkWidth(CellGrid.GridRow line) {
        int width = line.cells().size();
        while (width > names.size() && !line.isFilled(width - 1)) {
            width--;
        }
        if (width == names.size() || (width < names.size() && grid.omitsTrailingEmptyCells())) {
            return;
        }
        String mismatch = "line " + line.number() + " has " + Quantities.count(width, "cell", "cells")
                + ", and the table has " + Quantities.count(names.size(), "column", "columns");
        if (width > names.size()
                || (width == 1 && names.size() > 2 && !options.keepLines().contains(line.number()))) {
            throw Problem.invalid(mismatch + "; mend the row, leave it out with --skip-lines " + line.number()
                    + ", or see --delimiter, --columns and --header-line");
        }
        note("short", "Some rows are short, and their last cells were taken as empty: " + mismatch + ".");
    }
}
