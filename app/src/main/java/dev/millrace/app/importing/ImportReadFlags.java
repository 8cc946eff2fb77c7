package dev.millrace.app.importing;

import dev.millrace.formats.importing.ImportFormat;
import dev.millrace.formats.importing.ReadOptions;
import dev.millrace.formats.table.TableOptions;
import java.net.URI;
import java.nio.charset.Charset;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Option;

/** The flags of {@code millrace import} that override what is detected about a file. */
final class ImportReadFlags {
    @Option(
            names = "--format",
            order = 40,
            paramLabel = "FORMAT",
            description =
                    "csv, tsv, xlsx, xls, ods, parquet, json, jsonl, geojson, xml, uda, wod, turtle, ntriples, nquads, trig, rdfxml or jsonld. Default: detected.")
    @Nullable
    ImportFormat format;

    @Option(
            names = "--encoding",
            order = 41,
            paramLabel = "NAME",
            description = "Such as windows-1250 or Shift_JIS. Default: detected.")
    @Nullable
    Charset encoding;

    @Option(
            names = "--delimiter",
            order = 42,
            paramLabel = "CHARACTER",
            description = "What separates the cells, or 'tab'. Default: detected.")
    @Nullable
    String delimiter;

    @Option(names = "--no-quotes", order = 43, description = "Quotation marks are ordinary characters.")
    boolean noQuotes;

    @Option(
            names = "--columns",
            order = 44,
            paramLabel = "NAME",
            split = ",",
            description = "The columns of a table with no header. One named - is left out.")
    List<String> columns = new ArrayList<>();

    @Option(
            names = "--header-line",
            order = 45,
            paramLabel = "LINE",
            description = "The line of the header. Default: detected.")
    long headerLine;

    @Option(
            names = "--skip-lines",
            order = 46,
            paramLabel = "LINE",
            split = ",",
            description = "Rows of a table to leave out, such as units or totals.")
    Set<Long> skipLines = new HashSet<>();

    @Option(
            names = "--verbatim",
            order = 47,
            description = "Keep cells exactly: empty ones, spaces around them, separate accents, and a row of totals.")
    boolean verbatim;

    @Option(
            names = "--sheet",
            order = 48,
            paramLabel = "NAME",
            description = "The sheet of a workbook. Default: the one with the id's columns.")
    @Nullable
    String sheet;

    @Option(
            names = "--records",
            order = 49,
            paramLabel = "MEMBER",
            description = "The member of a JSON object, or the XML element, that holds the records.")
    @Nullable
    String records;

    @Option(names = "--base", order = 50, paramLabel = "URI", description = "The base of relative IRIs in RDF.")
    @Nullable
    URI base;

    @Option(
            names = "--context",
            order = 51,
            paramLabel = "URL=FILE",
            description = "A local copy of a JSON-LD context. None is fetched.")
    List<String> contexts = new ArrayList<>();

    @Option(
            names = "--header-rows",
            order = 52,
            paramLabel = "N",
            description = "How many rows the header has. Default: detected.")
    int headerRows;

    @Option(
            names = "--keep-lines",
            order = 53,
            paramLabel = "LINE",
            split = ",",
            description = "Rows that are records, although they look like totals or notes.")
    Set<Long> keepLines = new HashSet<>();

    @Option(names = "--ditto", order = 54, description = "A ditto mark stands for the cell above it.")
    boolean ditto;

    @Option(
            names = "--member",
            order = 55,
            paramLabel = "NAME",
            description = "The file to take from a zip archive that holds several.")
    @Nullable
    String member;

    @Option(
            names = "--metadata",
            order = 56,
            paramLabel = "FILE",
            description = "The metadata of an exported CSV file. Default: FILE-metadata.json beside it.")
    @Nullable
    Path metadata;

    @Option(names = "--no-metadata", order = 57, description = "Read an exported table like any other.")
    boolean noMetadata;

    /** {@code metadataBeside} is the file that --metadata defaults to, if there is one. */
    ReadOptions toOptions(@Nullable Path metadataBeside) {
        TableOptions table = new TableOptions(
                delimiter, noQuotes, columns, headerLine, headerRows, skipLines, keepLines, ditto, verbatim, sheet);
        return new ReadOptions(
                format,
                encoding,
                table,
                records,
                base,
                contexts,
                member,
                metadata != null ? metadata : metadataBeside,
                noMetadata);
    }
}
