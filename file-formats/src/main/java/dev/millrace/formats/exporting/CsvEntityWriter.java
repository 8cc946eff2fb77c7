package dev.millrace.formats.exporting;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNullElse;

import dev.millrace.formats.text.JsonText;
import dev.millrace.formats.text.ShortNames;
import dev.millrace.schemas.entity.Entity;
import dev.millrace.schemas.entity.Value;
import dev.millrace.schemas.json.Json;
import dev.millrace.schemas.json.JsonInput;
import dev.millrace.schemas.problem.Limits;
import dev.millrace.schemas.wire.Prefixes;
import dev.millrace.schemas.wire.WodWriter;
import java.io.BufferedOutputStream;
import java.io.IOException;
import java.io.OutputStream;
import java.io.OutputStreamWriter;
import java.io.Writer;
import java.nio.channels.Channels;
import java.nio.channels.FileChannel;
import java.nio.file.Files;
import java.nio.file.StandardOpenOption;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.SortedSet;
import java.util.TreeSet;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.apache.commons.csv.CSVFormat;
import org.apache.commons.csv.CSVPrinter;

/**
 * Writes a column for each property. The header needs all properties, so rows are spooled to a temporary file first.
 */
final class CsvEntityWriter implements EntityFileWriter {
    private static final String ID = "@id";
    private static final Pattern FORMULA = Pattern.compile("[\\t\\r]|'*[\\s\\p{Z}]*[=+@\\-＝＋＠－]");
    private static final Pattern NUMBER = Pattern.compile("-\\d+(\\.\\d+)?([eE][+-]?\\d+)?");

    private final OutputStream out;
    private final ShortNames names;
    private final WodWriter json;
    private final SortedSet<String> properties = new TreeSet<>();
    private final FileChannel spool;
    private final OutputStream rows;

    CsvEntityWriter(OutputStream out, String namespace) throws IOException {
        this.out = out;
        this.names = new ShortNames(namespace);
        this.json = new WodWriter(Prefixes.NONE, namespace);
        this.spool = FileChannel.open(
                Files.createTempFile("millrace-export", null),
                StandardOpenOption.READ,
                StandardOpenOption.WRITE,
                StandardOpenOption.DELETE_ON_CLOSE);
        this.rows = new BufferedOutputStream(Channels.newOutputStream(spool), 1 << 16);
    }

    /** An apostrophe keeps a spreadsheet from running a cell as a formula. A negative number needs none. */
    private static String escapeFormula(String cell) {
        return FORMULA.matcher(cell).lookingAt() && !NUMBER.matcher(cell).matches() ? "'" + cell : cell;
    }

    @Override
    public void add(Entity entity) throws IOException {
        Map<String, String> cells = new HashMap<>(Map.of(ID, entity.id()));
        entity.members().forEach((name, value) -> {
            properties.add(name);
            cells.put(name, cell(value));
        });
        rows.write(Json.of(cells).bytes());
        rows.write('\n');
    }

    /** Lists and children are written as JSON. */
    private String cell(Value value) {
        if (value instanceof Value.Ref ref) {
            return ref.uri();
        } else if (value.string() != null || value == Value.Word.NULL) {
            return requireNonNullElse(value.string(), "");
        }
        return JsonText.of(requireNonNullElse(
                json.write(Entity.builder("").put("urn:v", value).build(), Json.Obj.EMPTY)
                        .get("urn:v"),
                Json.Word.NULL));
    }

    @Override
    public void finish() throws IOException {
        rows.flush();
        Writer text = new OutputStreamWriter(out, UTF_8);
        // Without a byte-order mark, Excel reads the file in the machine's code page.
        text.write(0xFEFF);
        CSVPrinter csv = new CSVPrinter(text, CSVFormat.RFC4180);
        List<String> columns = Stream.concat(Stream.of(ID), properties.stream()).toList();
        boolean idTaken = properties.stream().map(names::of).anyMatch("id"::equalsIgnoreCase);
        csv.printRecord(columns.stream()
                .map(name -> name.equals(ID) ? (idTaken ? "uri" : "id") : names.of(name))
                .map(CsvEntityWriter::escapeFormula)
                .toList());
        try (JsonInput input = new JsonInput(Channels.newInputStream(spool.position(0)), Limits.NONE)) {
            while (input.next()) {
                Json.Obj row = (Json.Obj) input.value();
                csv.printRecord(columns.stream()
                        .map(name -> escapeFormula(requireNonNullElse(row.text(name), "")))
                        .toList());
            }
        }
        csv.flush();
    }

    @Override
    public void close() throws IOException {
        spool.close();
    }
}
