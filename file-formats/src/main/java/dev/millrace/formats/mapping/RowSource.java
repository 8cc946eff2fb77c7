package dev.millrace.formats.mapping;

import dev.millrace.schemas.json.Json;
import java.io.IOException;
import java.util.List;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/** Records with named values, such as the rows of a table or plain JSON objects. Every read returns the same rows. */
public interface RowSource {
    /** One record, and the line on which it starts. */
    record SourceRow(long line, Json.Obj cells) {}

    void read(Consumer<SourceRow> sink) throws IOException;

    /** The columns of a table; null for JSON, where each record has its own members. */
    @Nullable
    List<String> columns();

    /** The types that the source itself gives to columns. An option for the same column takes precedence. */
    default List<ColumnSetting> types() {
        return List.of();
    }

    /** For a source that gave no row although it has some: the cause and the remedy. */
    default @Nullable String whyEmpty() {
        return null;
    }
}
