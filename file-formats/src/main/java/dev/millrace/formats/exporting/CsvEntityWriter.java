package dev.millrace.formats.exporting;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNullElse;

import dev.millrace.formats.roundtrip.TableDescription;
import dev.millrace.formats.roundtrip.TableMedium;
import dev.millrace.schemas.entity.Value;
import java.io.BufferedWriter;
import java.io.IOException;
import java.io.OutputStream;
import java.io.OutputStreamWriter;
import java.util.List;
import java.util.Optional;
import java.util.stream.Stream;
import org.apache.commons.csv.CSVFormat;
import org.apache.commons.csv.CSVPrinter;

/** Writes CSV, and its description as a metadata file. */
final class CsvEntityWriter extends TableEntityWriter {
    private final CSVPrinter csv;

    CsvEntityWriter(ExportTarget target) throws IOException {
        super(target, TableMedium.CSV);
        csv = new CSVPrinter(new BufferedWriter(new OutputStreamWriter(target.out(), UTF_8)), CSVFormat.RFC4180);
    }

    @Override
    OutputStream begin(List<String> titles, List<TableDescription.DescribedColumn> columns) throws IOException {
        // Without a byte-order mark, Excel reads the file in the machine's code page.
        csv.getOut().append('\uFEFF');
        csv.printRecord(titles.stream().map(TableMedium.CSV::escape).toList());
        if (target.metadata() == null) {
            target.notes()
                    .accept(
                            "CSV without its metadata file loses all types: references, numbers and lists come back as text, and names in lower case. "
                                    + "Export to a .csv, .csv.zip or .xlsx file to keep them.");
        }
        return requireNonNullElse(target.metadata(), OutputStream.nullOutputStream());
    }

    @Override
    void row(String id, List<Optional<Value>> values) throws IOException {
        csv.printRecord(Stream.concat(
                        Stream.of(id),
                        values.stream().map(value -> value.map(cells::text).orElse("")))
                .map(TableMedium.CSV::escape)
                .toList());
    }

    @Override
    void end() throws IOException {
        csv.flush();
    }
}
