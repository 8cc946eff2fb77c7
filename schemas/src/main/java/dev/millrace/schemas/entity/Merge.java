package dev.millrace.schemas.entity;

import static java.util.Objects.requireNonNull;

import java.util.ArrayList;
import java.util.HashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;

/**
 * The merge rule of Web of Data. A member that only one part has is kept as it is. A member that several parts have
 * becomes one list of their values, in the order of the parts, flattened by one level and without duplicates.
 *
 * <p>Merging all parts at once equals merging the first two, then the result with the third, and so on.
 */
public final class Merge {
    private Merge() {}

    public static Entity of(String id, List<Entity> parts) {
        Map<String, List<Entity>> holders = new HashMap<>();
        for (Entity part : parts) {
            for (String name : part.members().keySet()) {
                holders.computeIfAbsent(name, unused -> new ArrayList<>()).add(part);
            }
        }
        Entity.Builder merged = Entity.builder(id);
        holders.forEach((name, holding) -> {
            Set<Value> values = new LinkedHashSet<>();
            if (holding.size() > 1) {
                holding.forEach(
                        part -> values.addAll(requireNonNull(part.get(name)).asList()));
            }
            if (values.isEmpty()) {
                merged.copy(holding.get(0), name);
            } else {
                merged.put(name, new Value.Items(List.copyOf(values)));
            }
        });
        return merged.build();
    }
}
