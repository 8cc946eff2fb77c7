package dev.millrace.formats.table;

import dev.millrace.formats.mapping.CellText;
import dev.millrace.formats.mapping.RowSource;
import dev.millrace.formats.text.Quantities;
import dev.millrace.schemas.json.Json;
import dev.millrace.schemas.problem.Problem;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import java.util.function.Consumer;
import java.util.regex.Pattern;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/** The data rows of a table, without empty rows, comments and repeated headers. */
public final class TableRowSource implements RowSource {
    private static final Pattern TOTAL = Pattern.compile("(?i)((grand )?totals?|sum|summe|gesamt):?");

    private final CellGrid grid;
    private final TableOptions options;
    private final Consumer<String> notes;
    private final TableHeader header;
    private final List<String> names = new ArrayList<>();
    private CellGrid.@Nullable GridRow last;
    private boolean shortRowNoted;

    public TableRowSource(CellGrid grid, TableOptions options, List<String> idColumns, Consumer<String> notes)
            throws IOException {
        this.grid = grid;
        this.options = options;
        this.notes = notes;
        List<CellGrid.GridRow> sample = new ArrayList<>(grid.sample());
        if (options.headerLine() > 0 && sample.stream().noneMatch(row -> row.number() == options.headerLine())) {
            grid.read(row -> row.number() < options.headerLine() || !sample.add(row));
        }
        header = TableHeader.find(sample, options, idColumns);
        if (header.names().isEmpty()) {
            throw Problem.invalid(
                    options.headerLine() > 0
                            ? "there is no header on line " + options.headerLine()
                            : "the table is empty");
        }
        if (options.headerLine() == 0
                && options.columns().isEmpty()
                && sample.get(0).number() < header.line()) {
            notes.accept("The header is line " + header.line()
                    + ", and what is above it was left out; --header-line names another.");
        }
        header.names().forEach(this::addName);
    }

    private void addName(String given) {
        String name = given.isEmpty() ? "column_" + (names.size() + 1) : given;
        String unique = name;
        for (int n = 2;
                !name.equals("-")
                        && (names.contains(unique) || (n > 2 && header.names().contains(unique)));
                n++) {
            unique = name + "_" + n;
        }
        if (!unique.equals(name)) {
            notes.accept("Two columns are called " + Problem.quote(name) + "; column " + (names.size() + 1)
                    + " is imported as " + Problem.quote(unique) + ".");
        }
        names.add(unique);
    }

    @Override
    public List<String> columns() {
        return names;
    }

    @Override
    public void read(Consumer<SourceRow> sink) throws IOException {
        last = null;
        grid.read(line -> {
            if (isData(line)) {
                last = line;
                sink.accept(row(line));
            }
            return true;
        });
        if (last != null && !options.verbatim() && isTotal(last)) {
            throw Problem.invalid("line " + last.number() + " looks like a row of totals; --skip-lines " + last.number()
                    + " leaves it out, and --verbatim keeps it");
        }
    }

    private boolean isData(CellGrid.GridRow line) {
        int filledCells = line.filledCells();
        if (line.number() <= header.line()
                || filledCells == 0
                || options.skipLines().contains(line.number())) {
            return false;
        } else if (names.size() > 1 && line.cells().size() == 1 && line.isComment()) {
            return false;
        }
        // Concatenated files repeat their header.
        return names.size() == 1
                || !IntStream.range(0, names.size())
                        .allMatch(i ->
                                line.text(i).length() < header.names().get(i).length() + 4
                                        && CellText.columnName(line.text(i))
                                                .equals(header.names().get(i)));
    }

    private static boolean isTotal(CellGrid.GridRow line) {
        List<String> cells = IntStream.range(0, line.cells().size())
                .mapToObj(i -> CellText.trim(line.text(i)))
                .filter(cell -> !cell.isEmpty())
                .toList();
        List<String> words = cells.stream()
                .filter(cell -> cell.chars().anyMatch(Character::isLetter))
                .toList();
        return cells.size() > 1
                && words.size() == 1
                && TOTAL.matcher(words.get(0)).matches();
    }

    private SourceRow row(CellGrid.GridRow line) {
        checkWidth(line);
        List<Json.Member> cells = new ArrayList<>(names.size());
        for (int i = 0; i < Math.min(names.size(), line.cells().size()); i++) {
            String text = options.verbatim() ? line.text(i) : CellText.clean(line.text(i));
            boolean kept = !text.isEmpty()
                    || (options.verbatim() && !header.names().get(i).isEmpty());
            if (kept && !names.get(i).equals("-")) {
                cells.add(new Json.Member(
                        names.get(i),
                        line.cells().get(i) instanceof Json.Number number ? number : new Json.Text(text)));
            }
        }
        return new SourceRow(line.number(), new Json.Obj(cells));
    }

    private void checkWidth(CellGrid.GridRow line) {
        int width = line.cells().size();
        while (width > names.size() && CellText.trim(line.text(width - 1)).isEmpty()) {
            width--;
        }
        if (width == names.size() || (width < names.size() && grid.omitsTrailingEmptyCells())) {
            return;
        }
        String mismatch = "line " + line.number() + " has " + Quantities.count(width, "cell", "cells")
                + ", and the table has " + Quantities.count(names.size(), "column", "columns");
        if (width > names.size() || (width == 1 && names.size() > 2)) {
            throw Problem.invalid(
                    mismatch + "; mend the row, or see --delimiter, --columns, --header-line and --skip-lines");
        } else if (!shortRowNoted) {
            shortRowNoted = true;
            notes.accept("Some rows are short, and their last cells were taken as empty: " + mismatch + ".");
        }
    }
}
