package dev.millrace.formats.roundtrip;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNull;
import static java.util.Objects.requireNonNullElse;

import dev.millrace.formats.mapping.ColumnUriTemplate;
import dev.millrace.formats.workbook.Workbook;
import dev.millrace.schemas.entity.Entity;
import dev.millrace.schemas.entity.Value;
import dev.millrace.schemas.entity.Vocabulary;
import dev.millrace.schemas.json.Json;
import dev.millrace.schemas.json.JsonOutput;
import dev.millrace.schemas.problem.Problem;
import java.io.IOException;
import java.io.OutputStream;
import java.util.HashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.regex.Pattern;
import java.util.stream.Stream;

/**
 * What the columns of an exported table mean, in the form of CSV on the Web. The values that a column's type would not
 * bring back from their cells, such as nulls, are listed exactly in its {@code notes}.
 */
public final class TableDescription {
    /** The hidden sheet that holds the description in a workbook. */
    public static final String SHEET = Workbook.METADATA_SHEET;

    static final String CREATOR = "Millrace";
    static final String NAMESPACE = "urn:millrace:namespace";
    private static final String KIND = "urn:millrace:kind";
    private static final String DETAIL = "urn:millrace:detail";

    /** A column that is not the id's. */
    public record DescribedColumn(String title, String property, CellType type) {
        static DescribedColumn read(Json.Obj json) {
            String kind = json.requiredText(KIND);
            CellType.CellKind known = Stream.of(CellType.CellKind.values())
                    .filter(one -> one.name().equalsIgnoreCase(kind))
                    .findFirst()
                    .orElseThrow(() -> Problem.invalid(Problem.quote(kind) + " is not a kind of column"));
            return new DescribedColumn(
                    json.requiredText("titles"),
                    json.requiredText("propertyUrl"),
                    new CellType(known, requireNonNullElse(json.text(DETAIL), "")));
        }

        Json json(int position) {
            String name = "c" + position;
            String datatype =
                    switch (type.kind()) {
                        case NUMBER -> "number";
                        case BOOLEAN -> "boolean";
                        case STRUCTURE, JSON -> "json";
                        case TYPED ->
                            type.detail()
                                            .matches(
                                                    Pattern.quote(Vocabulary.XSD)
                                                            + "(date|dateTime|time|gYear|gYearMonth|duration|integer|decimal|double|anyURI)")
                                    ? type.detail().substring(Vocabulary.XSD.length())
                                    : null;
                        default -> null;
                    };
            return Json.object(
                    "name",
                    name,
                    "titles",
                    title,
                    "propertyUrl",
                    property,
                    "datatype",
                    datatype,
                    "lang",
                    type.kind() == CellType.CellKind.LANGUAGE && !type.detail().isEmpty() ? type.detail() : null,
                    "valueUrl",
                    type.kind() == CellType.CellKind.REFERENCE ? "{+" + name + "}" : null,
                    KIND,
                    type.kind().name().toLowerCase(Locale.ROOT),
                    DETAIL,
                    type.detail().isEmpty() ? null : type.detail());
        }
    }

    private final OutputStream out;
    private final TableMedium medium;
    private final PlainCells cells;
    private final Map<String, CellType> types = new HashMap<>();
    private boolean hasNotes;

    /** Starts to write a description. {@code url} names the table's file. */
    public TableDescription(
            OutputStream out,
            String url,
            String namespace,
            String idColumn,
            List<DescribedColumn> columns,
            TableMedium medium)
            throws IOException {
        this.out = out;
        this.medium = medium;
        this.cells = new PlainCells(namespace);
        columns.forEach(column -> types.put(column.property, column.type));
        JsonOutput head = new JsonOutput()
                .raw('{')
                .members(Json.object(
                        "@context",
                        "http://www.w3.org/ns/csvw",
                        "dc:creator",
                        CREATOR,
                        "url",
                        ColumnUriTemplate.encode(url),
                        NAMESPACE,
                        namespace));
        head.raw(",\n\"tableSchema\":{\"aboutUrl\":\"{+id}\",\"primaryKey\":\"id\",\"columns\":[\n")
                .value(Json.object("name", "id", "titles", idColumn, "suppressOutput", true));
        for (int i = 0; i < columns.size(); i++) {
            head.raw(",\n").value(columns.get(i).json(i + 1));
        }
        head.raw("]},\n\"notes\":[").writeTo(out);
    }

    /** Lists the entity's members that would not come back from their cells. */
    public void add(Entity entity) throws IOException {
        Entity.Builder exceptions = Entity.builder(entity.id());
        entity.members().forEach((name, value) -> {
            boolean ambiguous = entity.refs().containsKey(name)
                    && (entity.props().containsKey(name) || value.asList().isEmpty());
            if (ambiguous || !comesBack(value, requireNonNull(types.get(name)))) {
                ExactNote.copy(entity, name, exceptions);
            }
        });
        Entity note = exceptions.build();
        if (!note.props().isEmpty() || !note.refs().isEmpty()) {
            new JsonOutput()
                    .raw(hasNotes ? ",\n" : "\n")
                    .value(ExactNote.of(note))
                    .writeTo(out);
            hasNotes = true;
        }
    }

    private boolean comesBack(Value value, CellType type) {
        String cell = medium.asRead(cells.text(value));
        try {
            return !cell.isEmpty()
                    && type.equals(CellType.of(value))
                    && type.parse(cell, cells, null, null).equals(value)
                    && Datatypes.illTyped(value).isEmpty();
        } catch (Problem unreadable) {
            return false;
        }
    }

    public void finish() throws IOException {
        out.write("]}\n".getBytes(UTF_8));
        out.flush();
    }
}
