package dev.millrace.formats.importing;

import dev.millrace.formats.table.TableOptions;
import java.net.URI;
import java.nio.charset.Charset;
import java.nio.file.Path;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * How to read a file, where that cannot be detected.
 *
 * @param format null to detect it
 * @param encoding null to detect it
 * @param records the path of the JSON member or the XML elements that hold the records; null to detect it
 * @param base the base of relative IRIs in RDF; null for the dataset's URI
 * @param contexts copies of JSON-LD contexts, each as {@code URL=FILE}. The files are opened on this machine, so a
 *     remote caller must not be allowed to name them.
 * @param member the file to take from a zip archive; null for its only one
 * @param metadata the metadata file of an exported CSV file, on this machine too; null if there is none
 * @param ignoreMetadata whether an exported table is read like any other
 */
public record ReadOptions(
        @Nullable ImportFormat format,
        @Nullable Charset encoding,
        TableOptions table,
        @Nullable String records,
        @Nullable URI base,
        List<String> contexts,
        @Nullable String member,
        @Nullable Path metadata,
        boolean ignoreMetadata) {}
