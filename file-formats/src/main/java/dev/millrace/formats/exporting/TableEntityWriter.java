package dev.millrace.formats.exporting;

import dev.millrace.formats.roundtrip.CellType;
import dev.millrace.formats.roundtrip.PlainCells;
import dev.millrace.formats.roundtrip.TableDescription;
import dev.millrace.formats.roundtrip.TableMedium;
import dev.millrace.formats.text.ShortNames;
import dev.millrace.schemas.entity.Entity;
import dev.millrace.schemas.entity.Value;
import dev.millrace.schemas.json.Json;
import dev.millrace.schemas.json.JsonInput;
import dev.millrace.schemas.json.JsonOutput;
import dev.millrace.schemas.problem.Limits;
import dev.millrace.schemas.wire.Encoded;
import dev.millrace.schemas.wire.ExactJson;
import java.io.BufferedOutputStream;
import java.io.IOException;
import java.io.OutputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.SortedMap;
import java.util.TreeMap;

/** Writes a column for each property. The header needs all properties, so the entities are spooled to a file first. */
abstract class TableEntityWriter implements EntityFileWriter {
    private static final int MAX_TYPES_PER_COLUMN = 16;
    private static final int COLUMN_BYTES = 600;

    final ExportTarget target;
    final PlainCells cells;

    private final TableMedium medium;
    private final SortedMap<String, Map<CellType, Long>> typeCounts = new TreeMap<>();
    private final Path spool;
    private final OutputStream rows;

    TableEntityWriter(ExportTarget target, TableMedium medium) throws IOException {
        this.target = target;
        this.medium = medium;
        this.cells = new PlainCells(target.namespace());
        this.spool = target.scratch().newPath();
        this.rows = new BufferedOutputStream(Files.newOutputStream(spool), 1 << 16);
    }

    /** Writes the header, and returns the stream for the table's description. */
    abstract OutputStream begin(List<String> titles, List<TableDescription.DescribedColumn> columns) throws IOException;

    /** {@code values} has an item for each column after the id's. */
    abstract void row(String id, List<Optional<Value>> values) throws IOException;

    abstract void end() throws IOException;

    @Override
    public void add(Entity entity) throws IOException {
        entity.members().forEach((name, value) -> {
            Map<CellType, Long> counts = typeCounts.computeIfAbsent(name, unused -> {
                target.scratch().meter().hold(COLUMN_BYTES + 8L * name.length());
                return new LinkedHashMap<>();
            });
            CellType type = CellType.of(value);
            if (value != Value.Word.NULL && (counts.size() < MAX_TYPES_PER_COLUMN || counts.containsKey(type))) {
                counts.merge(type, 1L, Long::sum);
            }
        });
        JsonOutput line = new JsonOutput();
        ExactJson.write(Encoded.of(entity), Json.Obj.EMPTY, line);
        line.raw('\n').writeTo(rows);
    }

    @Override
    public final void finish() throws IOException {
        rows.close();
        ShortNames names = new ShortNames(target.namespace());
        String idColumn = typeCounts.keySet().stream().map(names::of).anyMatch("id"::equalsIgnoreCase) ? "uri" : "id";
        Set<String> titles = new LinkedHashSet<>(List.of(idColumn));
        List<TableDescription.DescribedColumn> columns = new ArrayList<>();
        typeCounts.forEach((property, counts) -> {
            String title = medium.asRead(names.of(property));
            for (int n = 1; title.equalsIgnoreCase(idColumn) || !titles.add(title); n++) {
                title = medium.asRead(property) + (n == 1 ? "" : " " + n);
            }
            columns.add(new TableDescription.DescribedColumn(
                    title,
                    property,
                    counts.entrySet().stream()
                            .max(Map.Entry.comparingByValue())
                            .map(Map.Entry::getKey)
                            .orElse(CellType.TEXT)));
        });
        TableDescription description = new TableDescription(
                begin(List.copyOf(titles), columns), target.fileName(), target.namespace(), idColumn, columns, medium);
        try (JsonInput input = new JsonInput(
                Files.newInputStream(spool), Limits.NONE, target.scratch().meter()::record)) {
            while (input.next()) {
                Entity entity = ExactJson.read((Json.Obj) input.value());
                row(
                        entity.id(),
                        columns.stream()
                                .map(column -> Optional.ofNullable(entity.get(column.property())))
                                .toList());
                description.add(entity);
            }
        }
        description.finish();
        end();
    }

    @Override
    public void close() throws IOException {
        rows.close();
    }
}
