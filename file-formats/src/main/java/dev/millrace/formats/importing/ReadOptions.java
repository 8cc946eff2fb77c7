package dev.millrace.formats.importing;

import dev.millrace.formats.table.TableOptions;
import java.net.URI;
import java.nio.charset.Charset;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * How to read a file, where that cannot be detected.
 *
 * @param format null to detect it
 * @param encoding null to detect it
 * @param records the path of the member of a JSON object that holds the records; null to detect it
 * @param base the base of relative IRIs in RDF; null for the dataset's URI
 * @param contexts copies of JSON-LD contexts, each as {@code URL=FILE}. The files are opened on this machine, so a
 *     remote caller must not be allowed to name them.
 */
public record ReadOptions(
        @Nullable ImportFormat format,
        @Nullable Charset encoding,
        TableOptions table,
        @Nullable String records,
        @Nullable URI base,
        List<String> contexts) {}
