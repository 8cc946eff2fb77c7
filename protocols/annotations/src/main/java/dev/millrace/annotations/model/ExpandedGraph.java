package dev.millrace.annotations.model;

import dev.millrace.formats.rdf.LiteralSpelling;
import dev.millrace.schemas.json.Json;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Deque;
import java.util.HashMap;
import java.util.HashSet;
import java.util.IdentityHashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeMap;
import java.util.UUID;
import org.jspecify.annotations.Nullable;

/** A graph as {@link AnnotationTurtleReader#expanded} frames it, with what is needed to compare its values with another's. */
final class ExpandedGraph {
    private static final int MAX_COMPARED_PAIRS = 10_000;

    final Json.Obj root;
    private final Map<String, Json.Obj> described = new HashMap<>();
    private final IdentityHashMap<Json, String> signatures = new IdentityHashMap<>();

    ExpandedGraph(Json.Obj root) {
        this.root = root;
        index(root);
    }

    private void index(Json value) {
        if (value instanceof Json.Array array) {
            array.items().forEach(this::index);
        } else if (value instanceof Json.Obj node) {
            String id = id(node);
            if (id != null && node.members().size() > 1) {
                described.put(id, node);
            }
            node.members().forEach(member -> index(member.value()));
        }
    }

    static @Nullable String id(Json value) {
        return value instanceof Json.Obj node && node.get("@id") instanceof Json.Text id ? id.value() : null;
    }

    static boolean isNode(Json value) {
        return value instanceof Json.Obj node && node.get("@value") == null && node.get("@list") == null;
    }

    /** All that the graph says of a node, wherever it was framed. */
    Json.Obj description(Json value) {
        String id = id(value);
        return id == null ? (Json.Obj) value : described.getOrDefault(id, (Json.Obj) value);
    }

    /** A node's values, by their properties in the W3C model. */
    static Map<String, List<Json>> properties(Json.Obj node) {
        Map<String, List<Json>> properties = new LinkedHashMap<>();
        JsonLdNodes.without(node, "@id")
                .members()
                .forEach(member -> properties
                        .computeIfAbsent(ContextConverter.inW3c(member.name()), unused -> new ArrayList<>())
                        .addAll(JsonLdNodes.list(member.value())));
        return properties;
    }

    /** Equal for values that say the same. A named node counts by its name, and a blank node's label does not count. */
    String signature(Json value) {
        String signature = signatures.get(value);
        if (signature == null) {
            signature = UUID.nameUUIDFromBytes(Json.of(parts(value)).bytes()).toString();
            signatures.put(value, signature);
        }
        return signature;
    }

    List<String> signatures(List<Json> values) {
        return values.stream().map(this::signature).sorted().toList();
    }

    private List<?> parts(Json value) {
        String id = id(value);
        if (!(value instanceof Json.Obj object)) {
            return List.of(value);
        } else if (id != null) {
            return List.of("@id", id.startsWith("_:") ? "_:" : id);
        } else if (object.get("@value") instanceof Json.Text text) {
            String type = object.text("@type");
            return type == null
                    ? List.of(object)
                    : List.of("@value", LiteralSpelling.canonical(text.value(), type), type);
        } else if (object.get("@list") != null) {
            return List.of(
                    "@list",
                    JsonLdNodes.values(object, "@list").stream()
                            .map(this::signature)
                            .toList());
        }
        return List.of("node", statements(object).stream().sorted().toList());
    }

    private Set<String> statements(Json.Obj node) {
        Set<String> statements = new HashSet<>();
        properties(node)
                .forEach((property, values) ->
                        statements.add(signature(Json.of(List.of(property, signatures(values))))));
        return statements;
    }

    /**
     * For each value of {@code edited}, the position of the one of this graph's that it continues, or -1. That is an equal value,
     * or else the node that has most in common with it.
     */
    int[] origins(List<Json> values, ExpandedGraph edited, List<Json> editedValues) {
        Map<String, Deque<Integer>> unused = new HashMap<>();
        for (int i = 0; i < values.size(); i++) {
            unused.computeIfAbsent(signature(values.get(i)), key -> new ArrayDeque<>())
                    .add(i);
        }
        int[] origins = new int[editedValues.size()];
        Map<Integer, Set<String>> added = new TreeMap<>();
        for (int i = 0; i < origins.length; i++) {
            Json value = editedValues.get(i);
            Deque<Integer> equal = unused.get(edited.signature(value));
            origins[i] = equal == null || equal.isEmpty() ? -1 : equal.remove();
            if (origins[i] < 0 && isNode(value)) {
                added.put(i, edited.statements(edited.description(value)));
            }
        }
        Map<Integer, Set<String>> removed = new TreeMap<>();
        unused.values().stream()
                .flatMap(Deque::stream)
                .filter(i -> isNode(values.get(i)))
                .forEach(i -> removed.put(i, statements(description(values.get(i)))));

        int candidates = Math.max(1, MAX_COMPARED_PAIRS / Math.max(1, added.size()));
        boolean alone = added.size() == 1 && removed.size() == 1;
        added.forEach((i, statements) -> {
            String id = id(editedValues.get(i));
            long most = 0;
            for (Map.Entry<Integer, Set<String>> old :
                    removed.entrySet().stream().limit(candidates).toList()) {
                long shared =
                        old.getValue().stream().filter(statements::contains).count()
                                + (alone && id == null && id(values.get(old.getKey())) == null ? 1 : 0);
                if (shared > most) {
                    most = shared;
                    origins[i] = old.getKey();
                }
            }
            removed.remove(origins[i]);
        });
        return origins;
    }
}
