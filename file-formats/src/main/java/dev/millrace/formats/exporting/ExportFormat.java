package dev.millrace.formats.exporting;

import dev.millrace.schemas.problem.Problem;
import dev.millrace.schemas.wire.Dialect;
import java.io.IOException;
import java.util.Locale;

/** The kinds of file that can be exported. Importing any of them gives the same entities again. */
public enum ExportFormat {
    UDA("json", "application/json"),
    WOD("json", "application/json"),
    NDJSON("ndjson", "application/x-ndjson"),
    NTRIPLES("nt", "application/n-triples"),
    NQUADS("nq", "application/n-quads"),
    TRIG("trig", "application/trig"),
    CSV("csv", "text/csv; charset=utf-8"),
    XLSX("xlsx", "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet");

    private final String extension;
    private final String mediaType;

    ExportFormat(String extension, String mediaType) {
        this.extension = extension;
        this.mediaType = mediaType;
    }

    public String extension() {
        return extension;
    }

    public String mediaType() {
        return mediaType;
    }

    /** The format that a file's extension implies, ignoring that of its compression. The default is {@link #UDA}. */
    public static ExportFormat ofFileName(String name) {
        return switch (ExportPacking.plainName(name).toLowerCase(Locale.ROOT).replaceAll("(?s).*\\.", "")) {
            case "csv" -> CSV;
            case "xlsx" -> XLSX;
            case "nt", "ttl", "n3" -> NTRIPLES;
            case "nq" -> NQUADS;
            case "trig" -> TRIG;
            case "ndjson", "jsonl" -> NDJSON;
            case "xls",
                    "xlsm",
                    "xlsb",
                    "ods",
                    "tsv",
                    "jsonld",
                    "geojson",
                    "parquet",
                    "rdf",
                    "owl",
                    "xml",
                    "xz",
                    "7z",
                    "tar" ->
                throw Problem.invalid(
                        "export cannot write that kind of file; --format takes uda, wod, ndjson, ntriples, nquads, trig, csv or xlsx");
            default -> UDA;
        };
    }

    /** Starts a document. */
    public EntityFileWriter open(ExportTarget target) throws IOException {
        return switch (this) {
            case UDA, WOD, NDJSON ->
                new JsonEntityWriter(target, this == WOD ? Dialect.WOD : Dialect.UDA, this != NDJSON);
            case NTRIPLES, NQUADS, TRIG -> new RdfEntityWriter(target, this);
            case CSV -> new CsvEntityWriter(target);
            case XLSX -> new XlsxEntityWriter(target);
        };
    }
}
