package dev.millrace.app.importing;

import dev.millrace.formats.importing.ImportFormat;
import dev.millrace.formats.importing.ReadOptions;
import dev.millrace.formats.table.TableOptions;
import java.net.URI;
import java.nio.charset.Charset;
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
            description = "csv, tsv, xlsx, json, jsonl, uda, wod, turtle, ntriples or jsonld. Default: detected.")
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
            description = "The member of a JSON object that holds the records.")
    @Nullable
    String records;

    @Option(
            names = "--base",
            order = 50,
            paramLabel = "URI",
            description = "The base of relative IRIs in Turtle and JSON-LD.")
    @Nullable
    URI base;

    @Option(
            names = "--context",
            order = 51,
            paramLabel = "URL=FILE",
            description = "A local copy of a JSON-LD context. None is fetched.")
    List<String> contexts = new ArrayList<>();

    ReadOptions toOptions() {
        TableOptions table = new TableOptions(delimiter, noQuotes, columns, headerLine, skipLines, verbatim, sheet);
        return new ReadOptions(format, encoding, table, records, base, contexts);
    }
}
