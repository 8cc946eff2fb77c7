package dev.millrace.app.importing;

import dev.millrace.schemas.json.Json;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;

/** A column as a flag names it: in any case and spacing, and in JSON also as a path such as {@code address.city}. */
final class Column {
    private static final int MOST_REMEMBERED = 10_000;

    private final String name;
    private final String loose;
    private final Map<String, Boolean> matches = new HashMap<>();

    Column(String name) {
        this.name = name;
        this.loose = Cells.loose(name);
    }

    String name() {
        return name;
    }

    boolean is(String path) {
        return matches.size() < MOST_REMEMBERED
                ? matches.computeIfAbsent(path, unused -> Cells.loose(path).equals(loose))
                : Cells.loose(path).equals(loose);
    }

    /** Its scalars in a record, at any depth of arrays. A member with exactly its name hides those that are only like it. */
    List<Json> values(Json.Obj record) {
        List<Json> found = new ArrayList<>(1);
        Json exact = record.get(name);
        if (exact != null) {
            collect(name, exact, found);
        } else {
            record.members().forEach(member -> collect(member.name(), member.value(), found));
        }
        return found;
    }

    private void collect(String path, Json value, List<Json> found) {
        if (value instanceof Json.Array array) {
            array.items().forEach(item -> collect(path, item, found));
        } else if (value instanceof Json.Obj object) {
            if (name.indexOf('.') > 0) {
                object.members().forEach(member -> collect(path + "." + member.name(), member.value(), found));
            }
        } else if (value != Json.Word.NULL && is(path)) {
            found.add(value);
        }
    }
}
