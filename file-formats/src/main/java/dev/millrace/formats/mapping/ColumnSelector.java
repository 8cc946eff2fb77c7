package dev.millrace.formats.mapping;

import dev.millrace.schemas.json.Json;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;

/**
 * Selects a column by the name in an option: in any case and spacing, and in JSON also by a path such as {@code
 * address.city}.
 */
public final class ColumnSelector {
    private static final int MAX_CACHED_PATHS = 10_000;

    private final String name;
    private final String matchKey;
    private final Map<String, Boolean> cache = new HashMap<>();

    public ColumnSelector(String name) {
        this.name = name;
        this.matchKey = CellText.matchKey(name);
    }

    public String name() {
        return name;
    }

    public boolean matches(String path) {
        return cache.size() < MAX_CACHED_PATHS
                ? cache.computeIfAbsent(path, unused -> CellText.matchKey(path).equals(matchKey))
                : CellText.matchKey(path).equals(matchKey);
    }

    /** The column's scalar values in a record, with arrays flattened. An exact match of the name hides inexact ones. */
    public List<Json> values(Json.Obj record) {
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
        } else if (value != Json.Word.NULL && matches(path)) {
            found.add(value);
        }
    }
}
