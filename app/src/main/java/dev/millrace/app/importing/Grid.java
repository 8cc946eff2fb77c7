package dev.millrace.app.importing;

import dev.millrace.schemas.json.Json;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import java.util.function.Predicate;

/** Rows of cells with no meaning yet: a delimited text or a sheet. A cell is a text, or in a sheet also a number. */
interface Grid {
    /** One row, and the line on which it starts. */
    record Line(long number, List<Json> cells) {
        String text(int column) {
            Json cell = column < cells.size() ? cells.get(column) : null;
            return cell instanceof Json.Text text
                    ? text.value()
                    : cell instanceof Json.Number number ? number.digits() : "";
        }

        int filled() {
            int filled = 0;
            for (int i = 0; i < cells.size(); i++) {
                filled += Cells.trim(text(i)).isEmpty() ? 0 : 1;
            }
            return filled;
        }

        boolean commented() {
            String first = text(0).stripLeading();
            return first.startsWith("#") || first.startsWith("```");
        }
    }

    /** Gives the rows until the sink says false. */
    void read(Predicate<Line> sink) throws IOException;

    /** Whether rows leave out their last empty cells as a matter of course. */
    boolean ragged();

    /** The first rows that are not empty. */
    default List<Line> sample() throws IOException {
        List<Line> sample = new ArrayList<>();
        read(line -> {
            if (line.filled() > 0) {
                sample.add(line);
            }
            return sample.size() < 500;
        });
        return sample;
    }
}
