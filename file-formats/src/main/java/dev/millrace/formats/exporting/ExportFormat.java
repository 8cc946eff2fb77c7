package dev.millrace.formats.exporting;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.millrace.schemas.json.Json;
import dev.millrace.schemas.json.JsonOutput;
import dev.millrace.schemas.problem.Problem;
import dev.millrace.schemas.wire.Prefixes;
import dev.millrace.schemas.wire.TripleWriter;
import dev.millrace.schemas.wire.WodWriter;
import java.io.IOException;
import java.io.OutputStream;
import java.util.Locale;

/** The kinds of file that can be exported. */
public enum ExportFormat {
    UDA,
    WOD,
    NDJSON,
    NTRIPLES,
    CSV;

    /** The format that a file's extension implies, ignoring a final {@code .gz}. The default is {@link #UDA}. */
    public static ExportFormat ofFileName(String name) {
        return switch (name.toLowerCase(Locale.ROOT).replaceAll("\\.gz$", "").replaceAll(".*\\.", "")) {
            case "csv" -> CSV;
            case "nt", "ttl" -> NTRIPLES;
            case "ndjson", "jsonl" -> NDJSON;
            case "xlsx", "xls", "tsv", "jsonld" ->
                throw Problem.invalid(
                        "export cannot write that kind of file; --format takes uda, wod, ndjson, ntriples or csv");
            default -> UDA;
        };
    }

    /** Starts a document on a stream, which the caller closes. CSV headers omit {@code namespace}. */
    public EntityFileWriter open(OutputStream out, String namespace) throws IOException {
        return switch (this) {
            case UDA -> new JsonArrayEntityWriter(out, "id", UdaJson::of);
            case WOD -> {
                WodWriter wod = new WodWriter(Prefixes.NONE, null);
                yield new JsonArrayEntityWriter(out, "@id", entity -> wod.write(entity, Json.Obj.EMPTY));
            }
            case NDJSON ->
                entity -> out.write(
                        new JsonOutput().value(UdaJson.of(entity)).raw('\n').toBytes());
            case NTRIPLES -> {
                TripleWriter triples = new TripleWriter();
                yield entity -> out.write(triples.write(entity).getBytes(UTF_8));
            }
            case CSV -> new CsvEntityWriter(out, namespace);
        };
    }
}
