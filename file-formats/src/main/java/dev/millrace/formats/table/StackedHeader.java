package dev.millrace.formats.table;

import dev.millrace.formats.mapping.CellText;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.function.IntFunction;
import java.util.function.IntPredicate;
import java.util.stream.IntStream;

/**
 * A header in several rows, such as the years over {@code plan} and {@code actual}. Its columns are named from top to
 * bottom: {@code 2023_plan}. Group names above a row that names every column by itself are not part of the header.
 */
final class StackedHeader {
    private static final int MAX_DETECTED_ROWS = 4;

    private StackedHeader() {}

    /** Adds the rows above and below a header that belong to it. */
    static TableHeader extend(
            TableHeader found, List<CellGrid.GridRow> sample, TableOptions options, List<String> idColumns) {
        int first = found.rows().isEmpty() ? -1 : sample.indexOf(found.rows().get(0));
        if (first < 0 || options.headerRows() == 1 || (options.headerRows() == 0 && options.headerLine() > 0)) {
            return found;
        }
        int end = first + 1;
        while (end - first < MAX_DETECTED_ROWS
                && end < sample.size()
                && subdivides(sample, end, names(sample.subList(first, end)))) {
            end++;
        }
        while (options.headerLine() == 0
                && end - first < MAX_DETECTED_ROWS
                && first > 0
                && needsRowAbove(sample.subList(first - 1, end))) {
            first--;
        }
        if (options.headerRows() > 0) {
            end = Math.min(first + options.headerRows(), sample.size());
        }
        if (end - first == 1) {
            return found;
        }
        List<CellGrid.GridRow> rows = List.copyOf(sample.subList(first, end));
        List<String> names = names(rows);
        for (int i = 0; found.hasIdColumns() && i < found.names().size(); i++) {
            // The id's columns keep the names by which the header was found.
            if (TableHeader.hasAll(idColumns, List.of(found.names().get(i)))
                    && !TableHeader.hasAll(names, List.of(found.names().get(i)))) {
                names.set(i, found.names().get(i));
            }
        }
        return new TableHeader(
                rows.get(rows.size() - 1).number(),
                names,
                !idColumns.isEmpty() && TableHeader.hasAll(names, idColumns),
                rows);
    }

    /**
     * Whether a row names the columns within the groups of the header so far. It must also differ from data: by leaving
     * a column empty that the data fills, or by having only words above numbers.
     */
    private static boolean subdivides(List<CellGrid.GridRow> sample, int index, List<String> upper) {
        CellGrid.GridRow row = sample.get(index);
        CellGrid.GridRow above = sample.get(index - 1);
        List<CellGrid.GridRow> data = sample.subList(index + 1, Math.min(index + 21, sample.size()));
        IntFunction<String> name = column -> column < upper.size() ? upper.get(column) : "";
        IntPredicate own = column -> row.isFilled(column) && !row.text(column).equals(above.text(column));
        int firstNamed = IntStream.range(0, row.cells().size())
                .filter(column -> own.test(column) && !name.apply(column).isEmpty())
                .findFirst()
                .orElse(row.cells().size());
        int[] grouped = IntStream.range(firstNamed + 1, row.cells().size())
                .filter(column -> own.test(column)
                        && (own.test(column - 1) || name.apply(column - 1).isEmpty())
                        && (name.apply(column).isEmpty() || name.apply(column).equals(name.apply(column - 1))))
                .toArray();
        if (grouped.length == 0) {
            return false;
        }
        boolean stub = IntStream.range(0, grouped[0])
                .anyMatch(column -> !name.apply(column).isEmpty() && !own.test(column) && isMostlyFilled(data, column));
        boolean words = IntStream.range(0, row.cells().size())
                .noneMatch(column -> CellShape.of(row.text(column)).isValue());
        IntPredicate differs = column -> data.stream()
                .filter(below -> below.isFilled(column))
                .findFirst()
                .map(below -> CellShape.of(below.text(column)) != CellShape.of(row.text(column)))
                .orElse(true);
        boolean differsFromData = IntStream.of(grouped).allMatch(differs);
        return (stub && (differsFromData || words || !above.spans().isEmpty()))
                || (words && differsFromData && !data.isEmpty());
    }

    /** Not counting the first rows if they are empty there, as they may be more of the header. */
    private static boolean isMostlyFilled(List<CellGrid.GridRow> rows, int column) {
        long leading =
                Math.min(rows.stream().takeWhile(row -> !row.isFilled(column)).count(), MAX_DETECTED_ROWS - 2L);
        long filled = rows.stream().filter(row -> row.isFilled(column)).count();
        return filled * 10 >= (rows.size() - leading) * 9 && (filled > 0 || rows.isEmpty());
    }

    /** Whether the header, which is all but the first of these rows, has gaps or repeats that the first row mends. */
    private static boolean needsRowAbove(List<CellGrid.GridRow> rows) {
        CellGrid.GridRow top = rows.get(0);
        boolean title = top.filledCells() < 2 && top.isFilled(0);
        List<String> without = names(rows.subList(1, rows.size()));
        List<String> with = names(rows);
        boolean groups = IntStream.range(0, with.size())
                        .anyMatch(column -> !top.isFilled(column)
                                && !with.get(column).equals(column < without.size() ? without.get(column) : ""))
                || distinct(names(List.of(top))) < top.filledCells();
        return !title
                && groups
                && !top.isComment()
                && top.number() + 1 == rows.get(1).number()
                && distinct(with) > distinct(without);
    }

    private static long distinct(List<String> names) {
        return names.stream().filter(name -> !name.isEmpty()).distinct().count();
    }

    /** Joins each column's cells. A group's name reaches over its merged cells, or else over the empty ones after it. */
    private static List<String> names(List<CellGrid.GridRow> rows) {
        int width = rows.stream().mapToInt(row -> row.cells().size()).max().orElse(0);
        List<String> names = new ArrayList<>(Collections.nCopies(width, ""));
        List<String> lastParts = new ArrayList<>(names);
        for (int level = 0; level < rows.size(); level++) {
            CellGrid.GridRow row = rows.get(level);
            List<CellGrid.GridRow> lower = rows.subList(level + 1, rows.size());
            List<String> parents = List.copyOf(names);
            String part = "";
            int reach = -1;
            for (int i = 0; i < width; i++) {
                int column = i;
                boolean divided = lower.stream()
                        .anyMatch(below ->
                                below.isFilled(column) && !below.text(column).equals(row.text(column)));
                if (row.isFilled(i)) {
                    part = CellText.columnName(row.text(i));
                    reach = row.spans().getOrDefault(i, divided && row.spans().isEmpty() ? width : i);
                } else if (i > reach || !divided || !parents.get(i).equals(parents.get(i - 1))) {
                    part = "";
                    reach = -1;
                }
                if (!part.isEmpty() && !part.equals(lastParts.get(i))) {
                    names.set(i, names.get(i).isEmpty() ? part : names.get(i) + "_" + part);
                    lastParts.set(i, part);
                }
            }
        }
        return names;
    }
}
