package dev.millrace.formats.exporting;

import dev.millrace.schemas.entity.Entity;
import java.io.Closeable;
import java.io.IOException;

/**
 * Writes entities in one format. Only {@link #finish} completes the document, so a failed export does not look
 * complete.
 */
public interface EntityFileWriter extends Closeable {
    void add(Entity entity) throws IOException;

    default void finish() throws IOException {}

    @Override
    default void close() throws IOException {}
}
