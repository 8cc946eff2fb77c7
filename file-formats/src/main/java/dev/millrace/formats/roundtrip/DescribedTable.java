package dev.millrace.formats.roundtrip;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNull;

import dev.millrace.formats.input.InputFile;
import dev.millrace.formats.input.MemoryMeter;
import dev.millrace.formats.input.ScratchIndex;
import dev.millrace.formats.mapping.DescribedColumns;
import dev.millrace.formats.mapping.MappingOptions;
import dev.millrace.formats.text.JsonText;
import dev.millrace.schemas.entity.Entity;
import dev.millrace.schemas.entity.Value;
import dev.millrace.schemas.json.Json;
import dev.millrace.schemas.json.JsonInput;
import dev.millrace.schemas.problem.Limits;
import dev.millrace.schemas.problem.Problem;
import java.io.IOException;
import java.io.InputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** Reads the cells of an exported table by its {@link TableDescription}. */
public final class DescribedTable implements DescribedColumns {
    private final TableMedium medium;
    private final MappingOptions options;
    private final Limits limits;
    private final ScratchIndex exceptions;
    private final Map<String, TableDescription.DescribedColumn> columns = new HashMap<>();
    private PlainCells cells = new PlainCells("urn:");
    private String idColumn = "";

    private DescribedTable(TableMedium medium, MappingOptions options, InputFile file) {
        this.medium = medium;
        this.options = options;
        this.limits = file.limits();
        this.exceptions = file.scratch().newIndex();
    }

    /** Null if an export did not write the description. Others use parts of CSV on the Web that are not read. */
    public static @Nullable DescribedTable read(
            Path description, TableMedium medium, MappingOptions options, InputFile table) throws IOException {
        try (InputStream in = Files.newInputStream(description)) {
            if (!new String(in.readNBytes(1 << 10), UTF_8)
                    .matches("(?s).*\"dc:creator\"\\s*:\\s*\"" + TableDescription.CREATOR + "\".*")) {
                return null;
            }
        }
        DescribedTable described = new DescribedTable(medium, options, table);
        try (JsonInput input = new JsonInput(
                Files.newInputStream(description),
                table.limits(),
                table.scratch().meter()::record)) {
            input.next();
            while (input.next()) {
                switch (input.name()) {
                    case TableDescription.NAMESPACE ->
                        described.cells = new PlainCells(input.value().asText("namespace"));
                    case "tableSchema" ->
                        described.readColumns(
                                input.value().asObject("tableSchema"),
                                table.scratch().meter());
                    case "notes" -> described.readExceptions(input);
                    default -> input.skip();
                }
            }
        } catch (Problem problem) {
            throw problem.at("the table's metadata, which --no-metadata ignores");
        }
        return described;
    }

    private void readColumns(Json.Obj schema, MemoryMeter meter) {
        meter.hold(4L * schema.bytes().length);
        for (Json item : schema.array("columns")) {
            Json.Obj column = item.asObject("column");
            if ("id".equals(column.text("name"))) {
                idColumn = column.requiredText("titles");
            } else {
                columns.put(column.requiredText("titles"), TableDescription.DescribedColumn.read(column));
            }
        }
    }

    private void readExceptions(JsonInput input) {
        for (boolean array = input.atArray(); array && input.next(); ) {
            Json.Obj note = input.value().asObject("note");
            exceptions.put(note.requiredText("id"), JsonText.of(note));
        }
    }

    @Override
    public String idColumn() {
        return idColumn;
    }

    @Override
    public boolean describes(String title) {
        return title.equals(idColumn) || columns.containsKey(title);
    }

    @Override
    public String property(String title) {
        return requireNonNull(columns.get(title)).property();
    }

    @Override
    public String unescape(String cell) {
        return medium.unescape(cell);
    }

    @Override
    public void addTo(Entity.Builder entity, Json.Obj row, List<String> titles) {
        Map<String, String> texts = new HashMap<>();
        row.members()
                .forEach(cell -> texts.put(
                        cell.name(),
                        cell.value() instanceof Json.Text text ? text.value() : JsonText.of(cell.value())));
        String note = exceptions.get(texts.getOrDefault(idColumn, ""));
        Entity exact = note == null ? Entity.builder("").build() : ExactNote.read(note, limits);
        for (String title : titles) {
            TableDescription.DescribedColumn column = columns.get(title);
            if (column == null) {
                continue;
            }
            String cell = texts.getOrDefault(title, "");
            Value before = exact.get(column.property());
            if (before != null && sameLines(medium.asRead(cells.text(before)), cell)) {
                ExactNote.copy(exact, column.property(), entity);
            } else if (!cell.isEmpty() && !options.nulls().contains(cell)) {
                try {
                    entity.put(
                            column.property(),
                            Datatypes.checkEdit(
                                    before,
                                    before == null || before == Value.Word.NULL
                                            ? parse(cell, column.type())
                                            : edited(cell, before, column.type())));
                } catch (Problem problem) {
                    throw Problem.invalid("column " + Problem.quote(title) + ": "
                            + problem.getMessage().replaceFirst("; if it stands for no value.*", "")
                            + "; mend the cell, or read the whole column as text with --type "
                            + Problem.quote(title + "=text"));
                }
            }
        }
    }

    /** Editors change the ends of lines without being asked. */
    private static boolean sameLines(String first, String second) {
        return first.equals(second) || first.replace("\r\n", "\n").equals(second.replace("\r\n", "\n"));
    }

    private Value parse(String cell, CellType type) {
        return type.parse(cell, cells, options.decimalMark(), options.dateOrder());
    }

    private Value edited(String cell, Value before, CellType columnType) {
        if (cell.endsWith(TableMedium.CUT) && medium.asRead(cells.text(before)).endsWith(TableMedium.CUT)) {
            throw Problem.invalid("the value was too long for a workbook, so the edit would lose its end");
        }
        try {
            return ExactNote.like(
                    before, parse(cell, before instanceof Value.Tagged ? CellType.TEXT : CellType.of(before)));
        } catch (Problem unlikeBefore) {
            if (before instanceof Value.Typed) {
                throw unlikeBefore;
            }
            return parse(cell, columnType);
        }
    }
}
