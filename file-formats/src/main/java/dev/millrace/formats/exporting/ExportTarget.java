package dev.millrace.formats.exporting;

import dev.millrace.formats.input.ScratchDirectory;
import java.io.OutputStream;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/**
 * Where an export goes.
 *
 * @param out the file, which the caller closes
 * @param metadata the metadata file of a CSV file; null if there is no place for one
 * @param fileName the name of the file, to which its metadata refers
 * @param namespace the store's, which the titles of columns omit
 * @param notes receives a sentence for each thing that the format could not hold
 */
public record ExportTarget(
        OutputStream out,
        @Nullable OutputStream metadata,
        String fileName,
        String namespace,
        String dataset,
        ScratchDirectory scratch,
        Consumer<String> notes) {}
