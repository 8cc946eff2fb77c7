package dev.millrace.app.cli;

import dev.millrace.formats.text.Quantities;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.BitSet;
import java.util.List;

/** Rows in aligned columns. Numbers are right-aligned. */
public final class TextTable {
    private final List<List<String>> rows = new ArrayList<>();
    private final BitSet numeric = new BitSet();

    public TextTable(String... headings) {
        if (headings.length > 0) {
            rows.add(List.of(headings));
        }
    }

    public TextTable row(Object... cells) {
        List<String> row = new ArrayList<>();
        for (Object cell : cells) {
            if (cell instanceof Long) {
                numeric.set(row.size());
            }
            row.add(cell instanceof Long number ? Quantities.number(number) : Terminal.printable(cell.toString()));
        }
        rows.add(row);
        return this;
    }

    public List<String> lines() {
        int[] widths = new int[rows.stream().mapToInt(List::size).max().orElse(0)];
        rows.forEach(row -> Arrays.setAll(widths, i -> Math.max(widths[i], i < row.size() ? width(row.get(i)) : 0)));
        return rows.stream()
                .map(row -> {
                    StringBuilder line = new StringBuilder();
                    for (int i = 0; i < row.size(); i++) {
                        String gap = " ".repeat(widths[i] - width(row.get(i)));
                        line.append(numeric.get(i) ? gap + row.get(i) : row.get(i) + gap)
                                .append("  ");
                    }
                    return line.toString().stripTrailing();
                })
                .toList();
    }

    /** Combining accents have no width on a terminal, and East Asian characters take two columns. */
    private static int width(String text) {
        return text.codePoints()
                .map(c -> Character.getType(c) == Character.NON_SPACING_MARK
                        ? 0
                        : Character.isIdeographic(c) || (c >= 0x3000 && c <= 0x30FF) || (c >= 0xAC00 && c <= 0xD7A3)
                                ? 2
                                : 1)
                .sum();
    }
}
