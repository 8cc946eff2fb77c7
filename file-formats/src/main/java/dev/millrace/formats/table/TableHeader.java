package dev.millrace.formats.table;

import dev.millrace.formats.mapping.CellText;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.Stream;

/**
 * A table's header: where the data starts, and the names of the columns.
 *
 * @param line the last line that is not data; 0 if there is none
 * @param names one for each cell; empty where the header's cell is empty
 * @param hasIdColumns whether it has all columns of the id template
 * @param rows the rows that it was read from; none if the options name the columns
 */
record TableHeader(long line, List<String> names, boolean hasIdColumns, List<CellGrid.GridRow> rows) {
    /**
     * Finds the header among the first rows: the first wide row with the id's columns, or else the first wide row. A
     * wide row has more than half as many filled cells as the widest.
     */
    static TableHeader find(List<CellGrid.GridRow> rows, TableOptions options, List<String> idColumns) {
        List<CellGrid.GridRow> sample = rows.stream()
                .filter(row -> !options.skipLines().contains(row.number()))
                .toList();
        if (!options.columns().isEmpty()) {
            return fromOptions(sample, options);
        } else if (options.headerLine() > 0) {
            return sample.stream()
                    .filter(row -> row.number() == options.headerLine())
                    .findFirst()
                    .map(row -> of(row, idColumns))
                    .orElse(new TableHeader(options.headerLine(), List.of(), false, List.of()));
        }
        int width = sample.stream()
                .filter(row -> !row.isComment())
                .mapToInt(CellGrid.GridRow::filledCells)
                .max()
                .orElse(1);
        List<TableHeader> wide = new ArrayList<>();
        List<TableHeader> narrow = new ArrayList<>();
        for (int i = 0; i < sample.size(); i++) {
            CellGrid.GridRow row = sample.get(i);
            boolean lastComment = i + 1 == sample.size() || !sample.get(i + 1).isComment();
            // A data frame's export leaves the header of its first column empty.
            int filledCells = row.filledCells()
                    + (row.text(0).isBlank() && row.filledCells() == row.cells().size() - 1 ? 1 : 0);
            boolean isWide =
                    row.isComment() ? lastComment && filledCells >= Math.max(width, 2) : filledCells * 2 > width;
            (isWide ? wide : narrow).add(of(row, idColumns));
        }
        return Stream.concat(wide.stream(), narrow.stream())
                .filter(TableHeader::hasIdColumns)
                .findFirst()
                .or(() -> Stream.concat(wide.stream(), narrow.stream()).findFirst())
                .orElse(new TableHeader(0, List.of(), false, List.of()));
    }

    private static TableHeader fromOptions(List<CellGrid.GridRow> sample, TableOptions options) {
        List<String> names =
                options.columns().stream().map(CellText::columnName).toList();
        long line = options.headerLine();
        for (CellGrid.GridRow row : options.headerLine() > 0 ? List.<CellGrid.GridRow>of() : sample) {
            if (!(row.isComment() && row.filledCells() < names.size())
                    && !of(row, List.of()).names.equals(names)) {
                break;
            }
            line = row.number();
        }
        return new TableHeader(
                options.headerRows() > 1 ? line + options.headerRows() - 1 : line, names, true, List.of());
    }

    private static TableHeader of(CellGrid.GridRow row, List<String> idColumns) {
        List<String> names = new ArrayList<>();
        for (int i = 0; i < row.cells().size(); i++) {
            names.add(CellText.columnName(row.text(i)));
        }
        if (!names.isEmpty()
                && names.get(0).matches("#_?\\p{L}.*")
                && !names.get(0).startsWith("#_of_")) {
            names.set(0, names.get(0).replaceFirst("#_?", ""));
        }
        return new TableHeader(row.number(), names, !idColumns.isEmpty() && hasAll(names, idColumns), List.of(row));
    }

    static boolean hasAll(List<String> names, List<String> wanted) {
        List<String> keys = names.stream().map(CellText::matchKey).toList();
        return wanted.stream().allMatch(name -> keys.contains(CellText.matchKey(name)));
    }

    /**
     * Whether this is more likely the first record of a table with no header: one of its cells is a value like those
     * below it, and none is a word above values.
     */
    boolean looksLikeData(List<CellGrid.GridRow> sample) {
        if (hasIdColumns || rows.size() != 1) {
            return false;
        }
        List<CellGrid.GridRow> below =
                sample.stream().filter(row -> row.number() > line).limit(50).toList();
        boolean alike = false;
        for (int i = 0; i < names.size(); i++) {
            int column = i;
            CellShape own = CellShape.of(rows.get(0).text(column));
            List<CellShape> shapes = below.stream()
                    .filter(row -> row.isFilled(column))
                    .map(row -> CellShape.of(row.text(column)))
                    .toList();
            if (own == CellShape.WORDS
                    && shapes.stream().filter(CellShape::isValue).count() * 2 > shapes.size()) {
                if (!CellShape.isPlaceholder(rows.get(0).text(column))) {
                    return false;
                }
                alike = true;
            }
            long same = shapes.stream()
                    .filter(shape -> shape == own || (own == CellShape.NUMBER && shape == CellShape.YEAR))
                    .count();
            alike |= own.isValue() && (below.isEmpty() ? own != CellShape.YEAR : same * 2 > shapes.size());
        }
        return alike;
    }

    /** Scores how well rows form a table: mainly by having the id's columns, then by being as wide as their header. */
    static double score(List<CellGrid.GridRow> sample, TableOptions options, List<String> idColumns) {
        TableHeader header = find(sample, options, idColumns);
        int width = header.names.size();
        double evenShare = sample.stream()
                .filter(row -> row.number() > header.line)
                .mapToInt(row -> row.cells().size() == width ? 1 : 0)
                .average()
                .orElse(1);
        double splitShare = sample.stream()
                .mapToInt(row -> row.cells().size() > 1 ? 1 : 0)
                .average()
                .orElse(0);
        return (header.hasIdColumns ? 8 : 0) + (width > 1 ? 2 + 2 * evenShare + splitShare + width / 1e5 : 0);
    }
}
