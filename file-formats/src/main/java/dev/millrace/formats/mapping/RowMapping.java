package dev.millrace.formats.mapping;

import static java.util.Objects.requireNonNullElse;

import dev.millrace.formats.text.JsonText;
import dev.millrace.schemas.entity.Entity;
import dev.millrace.schemas.entity.Value;
import dev.millrace.schemas.entity.Vocabulary;
import dev.millrace.schemas.json.Json;
import dev.millrace.schemas.problem.Problem;
import java.io.IOException;
import java.util.ArrayList;
import java.util.EnumSet;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * Maps a row of named values to an entity. It works on one row at a time, from any source, and is not thread-safe.
 *
 * <p>JSON numbers, booleans and nested objects keep their types. The untyped cells of a table are text.
 */
public final class RowMapping {
    private static final Pattern WHOLE_WITH_POINT = Pattern.compile("-?\\d+\\.0+");

    private record ReferenceColumn(ColumnSelector column, ColumnUriTemplate template) {}

    private record ListColumn(ColumnSelector column, Pattern separator) {}

    private final MappingOptions options;

    private final ColumnUriTemplate id;
    private final List<ReferenceColumn> references = new ArrayList<>();
    private final List<ColumnSelector> titles;
    private final List<TypedColumn> typed = new ArrayList<>();
    private final List<ListColumn> splits = new ArrayList<>();
    private final PropertyNames properties;

    /** Untyped columns in URIs whose values so far all look like 12.0, each with its first value. */
    private final Map<ColumnSelector, String> floatLikeColumns = new LinkedHashMap<>();

    /** Untyped columns in URIs that have had any other value. */
    private final Set<ColumnSelector> ordinaryColumns = new HashSet<>();

    private boolean table;
    private final @Nullable DescribedColumns described;

    /** The described columns of the table that no option names. */
    private List<String> exactColumns = List.of();

    private Set<String> exactNames = Set.of();

    /** Columns become properties in {@code namespace}. Relative ids go under the namespace and the dataset. */
    public RowMapping(MappingOptions options, String namespace, String dataset) {
        this(options, namespace, dataset, null);
    }

    /** For a table that was exported. An option that names one of its columns takes the place of the description. */
    public RowMapping(MappingOptions options, String namespace, String dataset, @Nullable DescribedColumns described) {
        this.described = described;
        this.options = options;
        this.properties = new PropertyNames(namespace);
        String template = requireNonNullElse(options.id(), described != null ? described.idColumn() : "id");
        if (!template.contains("{") && template.contains("://")) {
            throw Problem.invalid("--id names no column, so all rows would be one entity; put one in braces, as in "
                    + template + "{code}");
        }
        id = new ColumnUriTemplate(
                template.contains("{") ? template : "{" + template + "}",
                "id",
                namespace + ColumnUriTemplate.encode(dataset) + "/");
        for (ColumnSetting reference : options.references()) {
            references.add(new ReferenceColumn(
                    new ColumnSelector(reference.column()),
                    new ColumnUriTemplate(reference.value(), reference.column(), namespace)));
        }
        titles = options.titles().stream().map(ColumnSelector::new).toList();
        Set<DecimalMark> fileMarks = EnumSet.noneOf(DecimalMark.class);
        for (ColumnSetting type : options.types()) {
            typed.add(new TypedColumn(new ColumnSelector(type.column()), type.value(), options, fileMarks));
        }
        for (ColumnSetting split : options.splits()) {
            splits.add(
                    new ListColumn(new ColumnSelector(split.column()), Pattern.compile(Pattern.quote(split.value()))));
        }
    }

    public List<String> idColumns() {
        return id.columns().stream()
                .map(ColumnSelector::name)
                .filter(name -> !name.equals(ColumnUriTemplate.ROW_NUMBER))
                .toList();
    }

    /** Every column that an option names, starting with the id's. */
    public List<ColumnSelector> referencedColumns() {
        return Stream.of(
                        id.columns().stream(),
                        references.stream().flatMap(reference -> reference.template().columns().stream()),
                        titles.stream(),
                        typed.stream().map(TypedColumn::column),
                        splits.stream().map(ListColumn::column))
                .flatMap(columns -> columns)
                .filter(column -> !column.name().equals(ColumnUriTemplate.ROW_NUMBER))
                .toList();
    }

    /**
     * Prepares for the rows of a source. If there are number or date columns, it reads all rows once to infer their
     * decimal mark and date order. Without this call, ambiguous cells need those options.
     */
    public void inferFormats(RowSource rows) throws IOException {
        List<String> columns = rows.columns();
        table = columns != null;
        if (described != null && columns != null) {
            exactColumns = columns.stream()
                    .filter(name -> described.describes(name)
                            && !isReference(name)
                            && type(name) == null
                            && split(name) == null)
                    .toList();
            exactNames = Set.copyOf(exactColumns);
        }
        boolean infer = typed.stream().anyMatch(TypedColumn::infersFormat);
        rows.types()
                .forEach(type -> typed.add(new TypedColumn(
                        new ColumnSelector(type.column()), type.value(), options, EnumSet.noneOf(DecimalMark.class))));
        if (infer) {
            rows.read(row -> typed.forEach(type -> {
                for (Json cell : type.column().values(row.cells())) {
                    if (cell instanceof Json.Text text) {
                        splitCell(type.column().name(), text.value()).forEach(type::observe);
                    }
                }
            }));
        }
    }

    /** The row's id, or null if one of its columns is empty. {@code rowNumber} counts from 1, and fills {@code {#}}. */
    public @Nullable String id(Json.Obj row, long rowNumber) {
        if (described != null
                && id.isOnly(described.idColumn())
                && row.get(described.idColumn()) instanceof Json.Text cell
                && DescribedColumns.isFullId(cell.value())) {
            return cell.value();
        }
        List<String> ids = id.expand(column -> uriValues(column, row, rowNumber));
        if (ids.size() > 1) {
            throw Problem.invalid("the id's columns " + idColumns() + " have several values");
        }
        return ids.isEmpty() ? null : ids.get(0);
    }

    public Entity entity(String uri, Json.Obj row, long rowNumber) {
        // A column that holds the full id would only repeat it.
        Json itself = new Json.Text(uri);
        List<Json.Member> cells = row.members().stream()
                .filter(cell -> !exactNames.contains(cell.name()))
                .filter(cell ->
                        !cell.value().equals(itself) || !id.columns().get(0).matches(cell.name()))
                .toList();
        Entity.Builder entity = members(Entity.builder(uri), "", new Json.Obj(cells));
        if (described != null) {
            described.addTo(entity, row, exactColumns);
        }
        for (ReferenceColumn reference : references) {
            String name = reference.column().name();
            String member = row.members().stream()
                    .map(Json.Member::name)
                    .filter(reference.column()::matches)
                    .findFirst()
                    .orElse(null);
            String property = property(
                    member != null
                            ? member
                            : table && !PropertyNames.isPrefixed(name) ? CellText.columnName(name) : name);
            List<String> targets = reference.template().expand(column -> uriValues(column, row, rowNumber));
            if (targets.size() > 1
                    || (!targets.isEmpty()
                            && (split(name) != null || (member != null && row.get(member) instanceof Json.Array)))) {
                entity.refs(property, targets);
            } else if (!targets.isEmpty()) {
                entity.ref(property, targets.get(0));
            } else if (member != null
                    && !reference.template().columns().stream().allMatch(column -> column.matches(member))) {
                // Another column of the template is empty, so there is no reference. Keep this column's value as a
                // property.
                Value kept = value(member, requireNonNullElse(row.get(member), Json.Word.NULL));
                if (kept != null) {
                    entity.put(property, kept);
                }
            }
        }
        List<Value> title = titles.stream()
                .flatMap(column -> texts(column, row).stream())
                .distinct()
                .<Value>map(Value.Text::new)
                .toList();
        if (!title.isEmpty()) {
            entity.put(Vocabulary.TITLE, title.size() == 1 ? title.get(0) : new Value.Items(title));
        }
        return entity.build();
    }

    private Entity.Builder members(Entity.Builder entity, String parent, Json.Obj object) {
        for (Json.Member member : object.members()) {
            if (parent.isEmpty() && isReference(member.name())) {
                continue;
            }
            Value value = value(parent.isEmpty() ? member.name() : parent + member.name(), member.value());
            if (value != null) {
                entity.put(property(member.name()), value);
            }
        }
        return entity;
    }

    private boolean isReference(String name) {
        for (ReferenceColumn reference : references) {
            if (reference.column().matches(name)) {
                return true;
            }
        }
        return false;
    }

    /** The value at a path, or null if the cell means "no value". */
    private @Nullable Value value(String path, Json json) {
        if (json == Json.Word.NULL) {
            return Value.Word.NULL;
        } else if (!(json instanceof Json.Text) && isJson(path)) {
            return new Value.Opaque(json);
        } else if (json instanceof Json.Obj object) {
            return new Value.Child(
                    members(Entity.builder(""), path + ".", object).build());
        } else if (json instanceof Json.Array array) {
            return new Value.Items(array.items().stream()
                    .map(item -> value(path, item))
                    .filter(Objects::nonNull)
                    .toList());
        }
        String text = json instanceof Json.Text plain ? plain.value() : JsonText.of(json);
        TypedColumn type = type(path);
        List<Value> values = new ArrayList<>(1);
        for (String piece : splitCell(path, text)) {
            if (type != null) {
                if (!CellText.trim(piece).isEmpty()) {
                    values.add(type.parse(piece, json instanceof Json.Number));
                }
            } else if (table || json instanceof Json.Text) {
                values.add(new Value.Text(piece));
            } else {
                values.add(json instanceof Json.Word word ? Value.Word.valueOf(word.name()) : new Value.Number(piece));
            }
        }
        return values.isEmpty() ? null : split(path) != null ? new Value.Items(values) : values.get(0);
    }

    private List<String> splitCell(String path, String text) {
        ListColumn split = split(path);
        if (options.nulls().contains(text)) {
            return List.of();
        }
        return split == null
                ? List.of(text)
                : split.separator()
                        .splitAsStream(text)
                        .map(CellText::trim)
                        .filter(piece -> !piece.isEmpty() && !options.nulls().contains(piece))
                        .toList();
    }

    private @Nullable TypedColumn type(String path) {
        for (TypedColumn type : typed) {
            if (type.column().matches(path)) {
                return type;
            }
        }
        return null;
    }

    private boolean isJson(String path) {
        TypedColumn type = type(path);
        return type != null && type.isJson();
    }

    private @Nullable ListColumn split(String path) {
        for (ListColumn split : splits) {
            if (split.column().matches(path)) {
                return split;
            }
        }
        return null;
    }

    private List<String> texts(ColumnSelector column, Json.Obj row) {
        List<String> texts = new ArrayList<>(1);
        for (Json cell : column.values(row)) {
            Value value = value(column.name(), cell);
            for (Value item : value == null ? List.<Value>of() : value.asList()) {
                String text = item instanceof Value.Number number
                        ? ColumnUriTemplate.canonicalNumber(number.digits())
                        : item instanceof Value.Word
                                ? Boolean.toString(item == Value.Word.TRUE)
                                : CellText.normalize(requireNonNullElse(item.string(), ""));
                if (!text.isEmpty()) {
                    texts.add(text);
                }
            }
        }
        return texts;
    }

    private List<String> uriValues(ColumnSelector column, Json.Obj row, long rowNumber) {
        if (column.name().equals(ColumnUriTemplate.ROW_NUMBER)) {
            return List.of(Long.toString(rowNumber));
        }
        List<String> texts = texts(column, row);
        if (!ordinaryColumns.contains(column) && type(column.name()) == null && !texts.isEmpty()) {
            if (texts.stream().allMatch(text -> WHOLE_WITH_POINT.matcher(text).matches())) {
                floatLikeColumns.putIfAbsent(column, texts.get(0));
            } else {
                floatLikeColumns.remove(column);
                ordinaryColumns.add(column);
            }
        }
        return texts;
    }

    /**
     * A message for each column whose values so far make ambiguous URIs. Data frames write 12 as 12.0, and the two
     * would be different subjects.
     */
    public List<String> ambiguities() {
        return floatLikeColumns.entrySet().stream()
                .map(entry ->
                        "the column %s goes into URIs with whole numbers written like %s; --type %s drops the point, and --type %s keeps it"
                                .formatted(
                                        Problem.quote(entry.getKey().name()),
                                        entry.getValue(),
                                        Problem.quote(entry.getKey().name() + "=number"),
                                        Problem.quote(entry.getKey().name() + "=text")))
                .toList();
    }

    /** What the user should know about the cells so far. */
    public List<String> notes() {
        return typed.stream().flatMap(type -> type.unitNote().stream()).toList();
    }

    /** The property that a column becomes. */
    public String property(String name) {
        return described != null && described.describes(name) && !name.equals(described.idColumn())
                ? described.property(name)
                : properties.of(name);
    }
}
