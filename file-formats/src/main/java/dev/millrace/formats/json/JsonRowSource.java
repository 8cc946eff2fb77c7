package dev.millrace.formats.json;

import static java.util.Objects.requireNonNull;

import dev.millrace.formats.input.InputFile;
import dev.millrace.formats.mapping.ColumnSelector;
import dev.millrace.formats.mapping.RowSource;
import dev.millrace.schemas.json.Json;
import dev.millrace.schemas.json.JsonInput;
import dev.millrace.schemas.problem.Problem;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Consumer;
import java.util.function.Predicate;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;

/** Plain JSON objects: in an array, one after another, or in an array inside a wrapper object. */
public final class JsonRowSource implements RowSource {

    private final InputFile file;
    private final @Nullable String member;

    /** {@code member} is the path of the array with the records; null if they are not inside an object. */
    JsonRowSource(InputFile file, @Nullable String member) {
        this.file = file;
        this.member = member;
    }

    public JsonRowSource(InputFile file, @Nullable String records, List<String> idColumns, Consumer<String> notes) {
        this.file = file;
        this.member = records != null ? records : findRecordsMember(file, idColumns, notes);
        if (records == null && member != null) {
            notes.accept(
                    "The records were taken from the member " + Problem.quote(member) + "; --records names another.");
        }
    }

    /**
     * The member that holds the records, or null if the file is not a wrapper object. A single object is a wrapper if
     * it lacks the id's members, and the objects in one of its arrays have them.
     */
    private static @Nullable String findRecordsMember(InputFile file, List<String> idColumns, Consumer<String> notes) {
        try (JsonInput input = file.json()) {
            if (!input.next() || !input.atObject()) {
                return null;
            }
            Json.Obj outline = JsonOutline.deep(file, input);
            if (input.next()) {
                return null;
            }
            Predicate<Json.Obj> fits = object -> idColumns.stream()
                    .allMatch(name -> !new ColumnSelector(name).values(object).isEmpty());
            Map<String, Json.Obj> arrays = new LinkedHashMap<>();
            collectArrays(outline, "", arrays);
            List<String> fitting = arrays.keySet().stream()
                    .filter(path -> fits.test(requireNonNull(arrays.get(path))))
                    .toList();
            List<String> outer =
                    fitting.stream().filter(path -> outline.get(path) != null).toList();
            if (idColumns.isEmpty() ? outer.isEmpty() : fits.test(outline)) {
                fitting.stream()
                        .limit(3)
                        .forEach(path -> notes.accept("The file was read as one entity; --records " + shellWord(path)
                                + " takes the objects in that array as the records."));
                return null;
            }
            List<String> candidates = outer.isEmpty() ? fitting : outer;
            if (candidates.size() > 1) {
                throw Problem.invalid("several members could hold the records; --records takes one of " + candidates);
            } else if (candidates.isEmpty() && !arrays.isEmpty()) {
                Map.Entry<String, Json.Obj> first = arrays.entrySet().iterator().next();
                throw Problem.invalid("there is no column " + Problem.quote(idColumns.get(0))
                        + ". If the records are in " + Problem.quote(first.getKey()) + ", add --records "
                        + shellWord(first.getKey()) + " and make the id with --id from their members, which are "
                        + first.getValue().members().stream()
                                .limit(100)
                                .map(member -> Problem.quote(member.name()))
                                .collect(Collectors.joining(", ")));
            }
            return candidates.isEmpty() ? null : candidates.get(0);
        }
    }

    private static String shellWord(String path) {
        return path.matches("[\\w.-]{1,200}") ? path : Problem.quote(path);
    }

    /** Finds the first object of each array of objects, by the array's path. */
    private static void collectArrays(Json.Obj object, String prefix, Map<String, Json.Obj> arrays) {
        for (Json.Member member : object.members()) {
            if (member.value() instanceof Json.Array array
                    && !array.items().isEmpty()
                    && array.items().get(0) instanceof Json.Obj first) {
                arrays.put(prefix + member.name(), first);
            } else if (member.value() instanceof Json.Obj inner) {
                collectArrays(inner, prefix + member.name() + ".", arrays);
            }
        }
    }

    @Override
    public @Nullable List<String> columns() {
        return null;
    }

    @Override
    public void read(Consumer<SourceRow> sink) {
        try (JsonInput input = file.json()) {
            while (input.next()) {
                if (member == null) {
                    records(input, sink);
                } else if (!unwrap(input, member, sink)) {
                    throw Problem.invalid("--records: there is no member " + Problem.quote(member));
                }
            }
        }
    }

    private static boolean unwrap(JsonInput input, String path, Consumer<SourceRow> sink) {
        boolean found = false;
        boolean object = input.atObject();
        while (object && input.next()) {
            if (input.name().equals(path)) {
                records(input, sink);
                found = true;
            } else if (input.atObject() && path.startsWith(input.name() + ".")) {
                found |= unwrap(input, path.substring(input.name().length() + 1), sink);
            } else {
                input.skip();
            }
        }
        return found;
    }

    private static void records(JsonInput input, Consumer<SourceRow> sink) {
        boolean array = input.atArray();
        for (boolean more = !array || input.next(); more; more = array && input.next()) {
            JsonInput.Place position = input.position();
            if (!input.atObject()) {
                throw Problem.invalid(position + ": a record must be a JSON object");
            }
            sink.accept(new SourceRow(position.line(), (Json.Obj) input.value()));
        }
    }
}
