package dev.millrace.app.importing;

import dev.millrace.app.cli.Terminal;
import dev.millrace.schemas.json.Json;
import dev.millrace.schemas.problem.Problem;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import java.util.function.Consumer;
import java.util.regex.Pattern;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/** The rows of a table below its header, without those that only decorate it. */
final class TableRows implements Rows {
    private static final Pattern TOTAL = Pattern.compile("(?i)((grand )?totals?|sum|summe|gesamt):?");

    private final Grid grid;
    private final ReadOptions options;
    private final Consumer<String> notes;
    private final Header header;
    private final List<String> names = new ArrayList<>();
    private Grid.@Nullable Line last;
    private boolean shortRowNoted;

    TableRows(Grid grid, ReadOptions options, List<String> wanted, Consumer<String> notes) throws IOException {
        this.grid = grid;
        this.options = options;
        this.notes = notes;
        List<Grid.Line> sample = new ArrayList<>(grid.sample());
        if (options.headerLine > 0 && sample.stream().noneMatch(row -> row.number() == options.headerLine)) {
            grid.read(row -> row.number() < options.headerLine || !sample.add(row));
        }
        header = Header.find(sample, options, wanted);
        if (header.names().isEmpty()) {
            throw Problem.invalid(
                    options.headerLine > 0 ? "there is no header on line " + options.headerLine : "the table is empty");
        }
        if (options.headerLine == 0
                && options.columns.isEmpty()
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
    public void read(Consumer<Row> sink) throws IOException {
        last = null;
        grid.read(line -> {
            if (isData(line)) {
                last = line;
                sink.accept(row(line));
            }
            return true;
        });
        if (last != null && !options.verbatim && isTotal(last)) {
            throw Problem.invalid("line " + last.number() + " looks like a row of totals; --skip-lines " + last.number()
                    + " leaves it out, and --verbatim keeps it");
        }
    }

    private boolean isData(Grid.Line line) {
        int filled = line.filled();
        if (line.number() <= header.line() || filled == 0 || options.skipLines.contains(line.number())) {
            return false;
        } else if (names.size() > 1 && line.cells().size() == 1 && line.commented()) {
            return false;
        }
        // Files that were joined end to end repeat their header.
        return names.size() == 1
                || !IntStream.range(0, names.size())
                        .allMatch(i ->
                                line.text(i).length() < header.names().get(i).length() + 4
                                        && Cells.columnName(line.text(i))
                                                .equals(header.names().get(i)));
    }

    private static boolean isTotal(Grid.Line line) {
        List<String> cells = IntStream.range(0, line.cells().size())
                .mapToObj(i -> Cells.trim(line.text(i)))
                .filter(cell -> !cell.isEmpty())
                .toList();
        List<String> words = cells.stream()
                .filter(cell -> cell.chars().anyMatch(Character::isLetter))
                .toList();
        return cells.size() > 1
                && words.size() == 1
                && TOTAL.matcher(words.get(0)).matches();
    }

    private Row row(Grid.Line line) {
        checkWidth(line);
        List<Json.Member> cells = new ArrayList<>(names.size());
        for (int i = 0; i < Math.min(names.size(), line.cells().size()); i++) {
            String text = options.verbatim ? line.text(i) : Cells.clean(line.text(i));
            boolean kept = !text.isEmpty()
                    || (options.verbatim && !header.names().get(i).isEmpty());
            if (kept && !names.get(i).equals("-")) {
                cells.add(new Json.Member(
                        names.get(i),
                        line.cells().get(i) instanceof Json.Number number ? number : new Json.Text(text)));
            }
        }
        return new Row(line.number(), new Json.Obj(cells));
    }

    private void checkWidth(Grid.Line line) {
        int width = line.cells().size();
        while (width > names.size() && Cells.trim(line.text(width - 1)).isEmpty()) {
            width--;
        }
        if (width == names.size() || (width < names.size() && grid.ragged())) {
            return;
        }
        String fault = "line " + line.number() + " has " + Terminal.count(width, "cell", "cells")
                + ", and the table has " + Terminal.count(names.size(), "column", "columns");
        if (width > names.size() || (width == 1 && names.size() > 2)) {
            throw Problem.invalid(
                    fault + "; mend the row, or see --delimiter, --columns, --header-line and --skip-lines");
        } else if (!shortRowNoted) {
            shortRowNoted = true;
            notes.accept("Some rows are short, and their last cells were taken as empty: " + fault + ".");
        }
    }
}
