package dev.millrace.formats.importing;

import static java.util.Objects.requireNonNullElse;

import dev.millrace.formats.mapping.RowSource;
import dev.millrace.formats.text.JsonText;
import dev.millrace.schemas.json.Json;
import dev.millrace.schemas.problem.Problem;
import java.io.IOException;
import java.util.ArrayList;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Set;

/**
 * What was detected in a file, for a user who is choosing options.
 *
 * @param columns the columns of a table, or the members of the first records; none in entities and triples
 * @param rows the first records, before any mapping
 */
public record FileOutline(ImportFormat format, List<String> columns, List<Json.Obj> rows) {
    private static final int MAX_ROWS = 8;
    private static final int MAX_COLUMNS = 500;
    private static final int MAX_CELL_CHARS = 200;

    /** Ends a read early. */
    private static final class EnoughRowsException extends RuntimeException {
        private static final long serialVersionUID = 1L;
    }

    static FileOutline of(ImportFormat format, RowSource source) throws IOException {
        Set<String> columns = new LinkedHashSet<>(requireNonNullElse(source.columns(), List.of()));
        List<Json.Obj> rows = new ArrayList<>();
        try {
            source.read(row -> {
                List<Json.Member> cells = row.cells().members().stream()
                        .limit(MAX_COLUMNS)
                        .map(cell -> new Json.Member(cell.name(), shortened(cell.value())))
                        .toList();
                cells.forEach(cell -> columns.add(cell.name()));
                rows.add(new Json.Obj(cells));
                if (rows.size() == MAX_ROWS) {
                    throw new EnoughRowsException();
                }
            });
        } catch (EnoughRowsException | Problem stopped) {
            // Validation reports a problem, and the rows before it are still worth showing.
        }
        return new FileOutline(format, columns.stream().limit(MAX_COLUMNS).toList(), rows);
    }

    private static Json shortened(Json value) {
        String text = value instanceof Json.Text plain ? plain.value() : JsonText.of(value);
        return new Json.Text(text.length() > MAX_CELL_CHARS ? text.substring(0, MAX_CELL_CHARS) + "…" : text);
    }
}
