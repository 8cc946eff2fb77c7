package dev.millrace.app.importing;

import dev.millrace.schemas.json.Json;
import java.io.IOException;
import java.util.List;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/** Records with named values, from a table or from plain JSON. Each reading gives the same ones. */
interface Rows {
    /** One record, and the line on which it starts. */
    record Row(long line, Json.Obj cells) {}

    void read(Consumer<Row> sink) throws IOException;

    /** The columns of a table; null for JSON, whose records need not agree. */
    @Nullable
    List<String> columns();
}
