package dev.millrace.formats.table;

import dev.millrace.formats.mapping.CellText;
import dev.millrace.schemas.json.Json;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.Predicate;
import java.util.stream.IntStream;

/** The raw cells of a CSV file or a sheet, before a header is found. A cell is a string or, in a sheet, a number. */
public interface CellGrid {
    /**
     * One row, and the line on which it starts. A JSON null is a formula with no saved value.
     *
     * @param spans the last column of each cell that is merged across columns, by its first
     */
    record GridRow(long number, List<Json> cells, Map<Integer, Integer> spans) {
        public GridRow(long number, List<Json> cells) {
            this(number, cells, Map.of());
        }

        boolean isFilled(int column) {
            return column < cells.size()
                    && (cells.get(column) == Json.Word.NULL
                            || !CellText.trim(text(column)).isEmpty());
        }

        public String text(int column) {
            Json cell = column < cells.size() ? cells.get(column) : null;
            return cell instanceof Json.Text text
                    ? text.value()
                    : cell instanceof Json.Number number ? number.digits() : "";
        }

        int filledCells() {
            int filledCells = 0;
            for (int i = 0; i < cells.size(); i++) {
                filledCells += isFilled(i) ? 1 : 0;
            }
            return filledCells;
        }

        boolean isComment() {
            String first = text(0).stripLeading();
            return first.startsWith("#") || first.startsWith("```");
        }
    }

    /** Passes rows to the sink until it returns false. */
    void read(Predicate<GridRow> sink) throws IOException;

    /** Whether the format omits a row's trailing empty cells, so that short rows are normal. */
    boolean omitsTrailingEmptyCells();

    /** The first rows that are not empty: 500, or about 2 MiB. */
    default List<GridRow> sample() throws IOException {
        List<GridRow> sample = new ArrayList<>();
        AtomicLong size = new AtomicLong();
        read(line -> {
            if (line.filledCells() > 0) {
                sample.add(line);
                IntStream.range(0, line.cells().size())
                        .forEach(i -> size.addAndGet(50L + line.text(i).length()));
            }
            return sample.size() < 500 && (size.get() < 2 << 20 || sample.size() < 2);
        });
        return sample;
    }
}
