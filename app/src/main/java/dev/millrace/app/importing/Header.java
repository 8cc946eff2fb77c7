package dev.millrace.app.importing;

import java.util.ArrayList;
import java.util.List;
import java.util.stream.Stream;

/**
 * Where a table starts, and what its columns are called.
 *
 * @param line the last line that is not data; 0 if there is none
 * @param names one for each cell; empty where the header has none
 * @param confirmed whether it has the columns that the id needs
 */
record Header(long line, List<String> names, boolean confirmed) {
    /** Finds the header among the first rows. It is the first wide row with the columns of the id, or else the first wide row. */
    static Header find(List<Grid.Line> rows, ReadOptions options, List<String> wanted) {
        List<Grid.Line> sample = rows.stream()
                .filter(row -> !options.skipLines.contains(row.number()))
                .toList();
        if (!options.columns.isEmpty()) {
            return given(sample, options);
        } else if (options.headerLine > 0) {
            return sample.stream()
                    .filter(row -> row.number() == options.headerLine)
                    .findFirst()
                    .map(row -> of(row, wanted))
                    .orElse(new Header(options.headerLine, List.of(), false));
        }
        int width = sample.stream()
                .filter(row -> !row.commented())
                .mapToInt(Grid.Line::filled)
                .max()
                .orElse(1);
        List<Header> wide = new ArrayList<>();
        List<Header> narrow = new ArrayList<>();
        for (int i = 0; i < sample.size(); i++) {
            Grid.Line row = sample.get(i);
            boolean lastComment = i + 1 == sample.size() || !sample.get(i + 1).commented();
            // A data frame's export leaves the header of its first column empty.
            int filled = row.filled()
                    + (row.text(0).isBlank() && row.filled() == row.cells().size() - 1 ? 1 : 0);
            boolean isWide = row.commented() ? lastComment && filled >= Math.max(width, 2) : filled * 2 > width;
            (isWide ? wide : narrow).add(of(row, wanted));
        }
        return Stream.concat(wide.stream(), narrow.stream())
                .filter(Header::confirmed)
                .findFirst()
                .or(() -> Stream.concat(wide.stream(), narrow.stream()).findFirst())
                .orElse(new Header(0, List.of(), false));
    }

    private static Header given(List<Grid.Line> sample, ReadOptions options) {
        List<String> names = options.columns.stream().map(Cells::columnName).toList();
        long line = options.headerLine;
        for (Grid.Line row : options.headerLine > 0 ? List.<Grid.Line>of() : sample) {
            if (!(row.commented() && row.filled() < names.size())
                    && !of(row, List.of()).names.equals(names)) {
                break;
            }
            line = row.number();
        }
        return new Header(line, names, true);
    }

    private static Header of(Grid.Line row, List<String> wanted) {
        List<String> names = new ArrayList<>();
        for (int i = 0; i < row.cells().size(); i++) {
            names.add(Cells.columnName(row.text(i)));
        }
        if (!names.isEmpty()
                && names.get(0).matches("#_?\\p{L}.*")
                && !names.get(0).startsWith("#_of_")) {
            names.set(0, names.get(0).replaceFirst("#_?", ""));
        }
        List<String> loose = names.stream().map(Cells::loose).toList();
        return new Header(
                row.number(),
                names,
                !wanted.isEmpty() && wanted.stream().allMatch(name -> loose.contains(Cells.loose(name))));
    }

    /** How well rows make a table: most of all by having the id's columns, then by being as wide as their header. */
    static double score(List<Grid.Line> sample, ReadOptions options, List<String> wanted) {
        Header header = find(sample, options, wanted);
        int width = header.names.size();
        double even = sample.stream()
                .filter(row -> row.number() > header.line)
                .mapToInt(row -> row.cells().size() == width ? 1 : 0)
                .average()
                .orElse(1);
        double split = sample.stream()
                .mapToInt(row -> row.cells().size() > 1 ? 1 : 0)
                .average()
                .orElse(0);
        return (header.confirmed ? 8 : 0) + (width > 1 ? 2 + 2 * even + split + width / 1e5 : 0);
    }
}
