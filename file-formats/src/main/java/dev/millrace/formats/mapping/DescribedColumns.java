package dev.millrace.formats.mapping;

import dev.millrace.schemas.entity.Entity;
import dev.millrace.schemas.json.Json;
import java.util.List;

/** The columns of a table whose meaning is known, as it was exported. Their cells need no option and no guess. */
public interface DescribedColumns {
    /** The column that holds each entity's whole id. */
    String idColumn();

    /** Whether a column has exactly this title. */
    boolean describes(String title);

    /** The property of a column that is described, and is not the id's. */
    String property(String title);

    /** A cell without the escapes that the export added. */
    String unescape(String cell);

    /** Adds the members of the described columns among {@code titles}. */
    void addTo(Entity.Builder entity, Json.Obj row, List<String> titles);

    /** Tells a URI from a new row's short id, and from a note such as "Source: x". */
    static boolean isFullId(String cell) {
        return ColumnUriTemplate.isAbsolute(cell) && !cell.startsWith(" ", cell.indexOf(':') + 1);
    }
}
