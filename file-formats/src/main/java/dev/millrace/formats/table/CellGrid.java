package dev.millrace.formats.table;

import dev.millrace.formats.mapping.CellText;
import dev.millrace.schemas.json.Json;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import java.util.function.Predicate;

/** The raw cells of a CSV file or a sheet, before a header is found. A cell is a string or, in a sheet, a number. */
public interface CellGrid {
    /** One row, and the line on which it starts. */
    record GridRow(long number, List<Json> cells) {
        String text(int column) {
            Json cell = column < cells.size() ? cells.get(column) : null;
            return cell instanceof Json.Text text
                    ? text.value()
                    : cell instanceof Json.Number number ? number.digits() : "";
        }

        int filledCells() {
            int filledCells = 0;
            for (int i = 0; i < cells.size(); i++) {
                filledCells += CellText.trim(text(i)).isEmpty() ? 0 : 1;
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

    /** The first rows that are not empty. */
    default List<GridRow> sample() throws IOException {
        List<GridRow> sample = new ArrayList<>();
        read(line -> {
            if (line.filledCells() > 0) {
                sample.add(line);
            }
            return sample.size() < 500;
        });
        return sample;
    }
}
