package dev.millrace.formats.importing;

import dev.millrace.schemas.entity.Entity;
import java.io.IOException;
import java.util.function.Consumer;

/** The entities of a file. Every read returns the same entities, or throws the same {@code Problem}. */
interface EntitySource {
    /** The first pass, which finds every error. It may return entities that {@link #read} skips. */
    default void validate(Consumer<Entity> sink) throws IOException {
        read(sink);
    }

    void read(Consumer<Entity> sink) throws IOException;

    /** The rows that {@link #read} skips. Known after {@link #validate}. */
    default SkippedRows skipped() {
        return SkippedRows.NONE;
    }
}
