package dev.millrace.app.importing;

import static java.util.Objects.requireNonNull;
import static java.util.Objects.requireNonNullElse;

import dev.millrace.app.cli.Terminal;
import dev.millrace.schemas.entity.Entity;
import dev.millrace.schemas.entity.Value;
import dev.millrace.schemas.entity.Vocabulary;
import dev.millrace.schemas.json.Json;
import dev.millrace.schemas.problem.Limits;
import dev.millrace.schemas.problem.Problem;
import dev.millrace.schemas.wire.Context;
import java.io.IOException;
import java.util.ArrayList;
import java.util.EnumSet;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** Makes an entity of a row, as the flags say. */
final class RowMapping {
    private static final Pattern WHOLE_WITH_POINT = Pattern.compile("-?\\d+\\.0+");
    private static final Pattern VOCABULARY = Pattern.compile("(wod|rdfs?|owl):\\w+");
    private static final int MOST_REMEMBERED = 10_000;

    private record Reference(Column column, UriTemplate template) {}

    private record Split(Column column, Pattern separator) {}

    private final MappingOptions options;
    private final String namespace;
    private final UriTemplate id;
    private final List<Reference> references = new ArrayList<>();
    private final List<Column> titles;
    private final List<TypedColumn> typed = new ArrayList<>();
    private final List<Split> splits = new ArrayList<>();
    private final Map<String, String> properties = new HashMap<>();

    /** For each untyped column in a URI: a value such as 12.0 while all are like it, and else the empty string. */
    private final Map<Column, String> pointed = new LinkedHashMap<>();

    private boolean table;

    RowMapping(MappingOptions options, String namespace, String dataset) {
        this.options = options;
        this.namespace = namespace;
        String template = requireNonNullElse(options.id, "id");
        if (!template.contains("{") && template.contains("://")) {
            throw Problem.invalid("--id names no column, so all rows would be one entity; put one in braces, as in "
                    + template + "{code}");
        }
        id = new UriTemplate(
                template.contains("{") ? template : "{" + template + "}",
                "id",
                namespace + UriTemplate.encode(dataset) + "/");
        for (String flag : options.refs) {
            String[] sides = flag.contains("=") ? flag.split("=", 2) : new String[] {flag, "{}"};
            UriTemplate target = new UriTemplate(sides[1], sides[0], namespace);
            references.add(new Reference(new Column(sides[0]), target));
        }
        titles = options.titles.stream().map(Column::new).toList();
        Set<MappingOptions.Decimal> marks = EnumSet.noneOf(MappingOptions.Decimal.class);
        for (String flag : options.types) {
            int equals = equalsSign(flag, flag.lastIndexOf('='), "--type takes COLUMN=TYPE");
            typed.add(
                    new TypedColumn(new Column(flag.substring(0, equals)), flag.substring(equals + 1), options, marks));
        }
        for (String flag : options.splits) {
            int equals = equalsSign(flag, flag.indexOf('='), "--split takes COLUMN=SEPARATOR");
            splits.add(new Split(
                    new Column(flag.substring(0, equals)), Pattern.compile(Pattern.quote(flag.substring(equals + 1)))));
        }
    }

    private static int equalsSign(String flag, int at, String form) {
        if (at < 1 || at == flag.length() - 1) {
            throw Problem.invalid(form + ", not " + Problem.quote(flag));
        }
        return at;
    }

    List<String> idColumns() {
        return id.columns().stream()
                .map(Column::name)
                .filter(name -> !name.equals(UriTemplate.ROW_NUMBER))
                .toList();
    }

    /** Every column that a flag reads, the id's first. */
    List<Column> named() {
        return Stream.of(
                        id.columns().stream(),
                        references.stream().flatMap(reference -> reference.template().columns().stream()),
                        titles.stream(),
                        typed.stream().map(TypedColumn::column),
                        splits.stream().map(Split::column))
                .flatMap(columns -> columns)
                .filter(column -> !column.name().equals(UriTemplate.ROW_NUMBER))
                .toList();
    }

    /** Reads the rows once, if some column's values settle how each other is read. */
    void survey(Rows rows) throws IOException {
        table = rows.columns() != null;
        if (typed.stream().anyMatch(TypedColumn::needsSurvey)) {
            rows.read(row -> typed.forEach(type -> {
                for (Json cell : type.column().values(row.cells())) {
                    if (cell instanceof Json.Text text) {
                        pieces(type.column().name(), text.value()).forEach(type::survey);
                    }
                }
            }));
        }
    }

    /** The row's id, or null if a column of it is empty. */
    @Nullable
    String id(Rows.Row row, long number) {
        List<String> ids = id.fill(column -> uriValues(column, row, number));
        if (ids.size() > 1) {
            throw Problem.invalid("the id's columns " + idColumns() + " have several values");
        }
        return ids.isEmpty() ? null : ids.get(0);
    }

    Entity entity(String uri, Rows.Row row, long number) {
        // A column that is the id itself would only repeat it.
        Json itself = new Json.Text(uri);
        List<Json.Member> cells = row.cells().members().stream()
                .filter(cell ->
                        !cell.value().equals(itself) || !id.columns().get(0).is(cell.name()))
                .toList();
        Entity.Builder entity = members(Entity.builder(uri), "", new Json.Obj(cells));
        for (Reference reference : references) {
            String name = reference.column().name();
            String own = row.cells().members().stream()
                    .map(Json.Member::name)
                    .filter(reference.column()::is)
                    .findFirst()
                    .orElse(null);
            String property = property(
                    own != null ? own : table && !VOCABULARY.matcher(name).matches() ? Cells.columnName(name) : name);
            List<String> targets = reference.template().fill(column -> uriValues(column, row, number));
            if (targets.size() > 1
                    || (!targets.isEmpty()
                            && (split(name) != null
                                    || (own != null && row.cells().get(own) instanceof Json.Array)))) {
                entity.refs(property, targets);
            } else if (!targets.isEmpty()) {
                entity.ref(property, targets.get(0));
            } else if (own != null && !reference.template().columns().stream().allMatch(column -> column.is(own))) {
                // Another column of the template is empty. This one's value is kept, and not lost with the reference.
                Value kept = value(own, requireNonNullElse(row.cells().get(own), Json.Word.NULL));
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
        for (Reference reference : references) {
            if (reference.column().is(name)) {
                return true;
            }
        }
        return false;
    }

    /** The value at a path, or null where a cell stands for none. */
    private @Nullable Value value(String path, Json json) {
        if (json == Json.Word.NULL) {
            return Value.Word.NULL;
        } else if (json instanceof Json.Obj object) {
            return new Value.Child(
                    members(Entity.builder(""), path + ".", object).build());
        } else if (json instanceof Json.Array array) {
            return new Value.Items(array.items().stream()
                    .map(item -> value(path, item))
                    .filter(Objects::nonNull)
                    .toList());
        }
        String text = json instanceof Json.Text plain ? plain.value() : Terminal.text(json);
        TypedColumn type = type(path);
        List<Value> values = new ArrayList<>(1);
        for (String piece : pieces(path, text)) {
            if (type != null) {
                if (!Cells.trim(piece).isEmpty()) {
                    values.add(type.read(piece, json instanceof Json.Number));
                }
            } else if (table || json instanceof Json.Text) {
                values.add(new Value.Text(piece));
            } else {
                values.add(json instanceof Json.Word word ? Value.Word.valueOf(word.name()) : new Value.Number(piece));
            }
        }
        return values.isEmpty() ? null : split(path) != null ? new Value.Items(values) : values.get(0);
    }

    private List<String> pieces(String path, String text) {
        Split split = split(path);
        if (options.nulls.contains(text)) {
            return List.of();
        }
        return split == null
                ? List.of(text)
                : split.separator()
                        .splitAsStream(text)
                        .map(Cells::trim)
                        .filter(piece -> !piece.isEmpty() && !options.nulls.contains(piece))
                        .toList();
    }

    private @Nullable TypedColumn type(String path) {
        for (TypedColumn type : typed) {
            if (type.column().is(path)) {
                return type;
            }
        }
        return null;
    }

    private @Nullable Split split(String path) {
        for (Split split : splits) {
            if (split.column().is(path)) {
                return split;
            }
        }
        return null;
    }

    private List<String> texts(Column column, Rows.Row row) {
        List<String> texts = new ArrayList<>(1);
        for (Json cell : column.values(row.cells())) {
            Value value = value(column.name(), cell);
            for (Value item : value == null ? List.<Value>of() : value.asList()) {
                String text = item instanceof Value.Number number
                        ? UriTemplate.digits(number.digits())
                        : item instanceof Value.Word
                                ? Boolean.toString(item == Value.Word.TRUE)
                                : Cells.tidy(requireNonNull(item.string()));
                if (!text.isEmpty()) {
                    texts.add(text);
                }
            }
        }
        return texts;
    }

    private List<String> uriValues(Column column, Rows.Row row, long number) {
        if (column.name().equals(UriTemplate.ROW_NUMBER)) {
            return List.of(Long.toString(number));
        }
        List<String> texts = texts(column, row);
        if (!"".equals(pointed.get(column)) && type(column.name()) == null) {
            texts.forEach(text -> pointed.merge(
                    column,
                    WHOLE_WITH_POINT.matcher(text).matches() ? text : "",
                    (first, next) -> next.isEmpty() ? next : first));
        }
        return texts;
    }

    /** What the rows so far leave open: data frames write 12 as 12.0, and the two would be different subjects. */
    List<String> doubts() {
        return pointed.entrySet().stream()
                .filter(entry -> !entry.getValue().isEmpty())
                .map(entry ->
                        "the column %s goes into URIs with whole numbers written like %s; --type %s drops the point, and --type %s keeps it"
                                .formatted(
                                        Problem.quote(entry.getKey().name()),
                                        entry.getValue(),
                                        Problem.quote(entry.getKey().name() + "=number"),
                                        Problem.quote(entry.getKey().name() + "=text")))
                .toList();
    }

    private String property(String name) {
        String known = properties.get(name);
        if (known != null) {
            return known;
        }
        StringBuilder uri = new StringBuilder();
        if (Cells.isUri(name) || VOCABULARY.matcher(name).matches()) {
            uri.append(new Context(namespace, Limits.NONE).name(name.equals("owl:sameas") ? "owl:sameAs" : name));
        } else {
            uri.append(namespace);
            name.codePoints()
                    .forEach(c -> uri.append(
                            Character.isLetterOrDigit(c) || c == '(' || c == ')' || c == '.'
                                    ? Character.toString(c)
                                    : UriTemplate.encode(Character.toString(c))));
        }
        if (properties.size() < MOST_REMEMBERED) {
            properties.put(name, uri.toString());
        }
        return uri.toString();
    }
}
