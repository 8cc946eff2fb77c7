package dev.millrace.formats.json;

import dev.millrace.formats.input.InputFile;
import dev.millrace.formats.mapping.ColumnSelector;
import dev.millrace.formats.mapping.RowSource;
import dev.millrace.schemas.json.Json;
import dev.millrace.schemas.json.JsonInput;
import dev.millrace.schemas.problem.Problem;
import java.util.ArrayList;
import java.util.List;
import java.util.function.Consumer;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;

/** Plain JSON objects: in an array, one after another, or in an array inside a wrapper object. */
public final class JsonRowSource implements RowSource {
    private final InputFile file;
    private final @Nullable String member;

    public JsonRowSource(InputFile file, @Nullable String records, List<String> idColumns, Consumer<String> notes) {
        this.file = file;
        this.member = records != null ? records : findRecordsMember(file, idColumns);
        if (records == null && member != null) {
            notes.accept(
                    "The records were taken from the member " + Problem.quote(member) + "; --records names another.");
        }
    }

    /**
     * Reads the current object, keeping only the first item of each array, so that arrays of any length fit in memory.
     */
    public static Json.Obj outline(JsonInput input) {
        List<Json.Member> members = new ArrayList<>();
        while (input.next()) {
            String name = input.name();
            if (!input.atArray()) {
                members.add(new Json.Member(name, input.value()));
                continue;
            }
            List<Json> first = new ArrayList<>();
            while (input.next()) {
                if (first.isEmpty()) {
                    first.add(input.value());
                } else {
                    input.skip();
                }
            }
            members.add(new Json.Member(name, new Json.Array(first)));
        }
        return new Json.Obj(members);
    }

    /**
     * The member that holds the records, or null if the file is not a wrapper object. A single object is a wrapper if
     * it lacks the id's members, and the objects in one of its arrays have them.
     */
    private static @Nullable String findRecordsMember(InputFile file, List<String> idColumns) {
        try (JsonInput input = file.json()) {
            if (!input.next() || !input.atObject()) {
                return null;
            }
            Json.Obj outline = outline(input);
            Predicate<Json.Obj> fits = object -> idColumns.stream()
                    .allMatch(name -> !new ColumnSelector(name).values(object).isEmpty());
            if (input.next() || (!idColumns.isEmpty() && fits.test(outline))) {
                return null;
            }
            List<String> arrays = outline.members().stream()
                    .filter(member -> member.value() instanceof Json.Array array
                            && !array.items().isEmpty()
                            && array.items().get(0) instanceof Json.Obj first
                            && fits.test(first))
                    .map(Json.Member::name)
                    .toList();
            if (arrays.size() > 1) {
                throw Problem.invalid("several members could hold the records; --records takes one of " + arrays);
            }
            return arrays.isEmpty() ? null : arrays.get(0);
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
