package dev.millrace.schemas.wire;

import static java.util.Objects.requireNonNull;

import dev.millrace.schemas.entity.Entity;
import dev.millrace.schemas.entity.Value;
import dev.millrace.schemas.json.Json;
import dev.millrace.schemas.json.JsonOutput;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.SortedMap;
import java.util.TreeMap;

/**
 * Writes the canonical form of the Universal Data API: full URIs, members sorted by name, and {@code props} before
 * {@code refs}. The only whitespace is one space after the opening brace of a JSON literal, by which {@link UriScanner}
 * tells it from a child entity. Values that this form cannot express are written as their closest equivalent.
 */
final class UdaWriter {
    private final JsonOutput out;
    private boolean exact = true;

    UdaWriter(JsonOutput out) {
        this.out = out;
    }

    /** Whether the output is lossless, so that reading it gives the same entities. */
    boolean exact() {
        return exact;
    }

    /** Writes an entity without its closing brace. */
    void open(Entity entity) {
        out.raw('{');
        if (!entity.id().isEmpty()) {
            out.raw("\"id\":").string(entity.id()).raw(',');
        }
        out.raw("\"props\":{");
        SortedMap<String, Value> refs = entity.refs();
        List<Value> displaced = new ArrayList<>(0);
        for (Map.Entry<String, Value> prop : entity.props().entrySet()) {
            out.name(prop.getKey());
            value(prop.getValue(), displaced);
            if (!displaced.isEmpty()) {
                exact = false;
                displaced.addAll(refs.getOrDefault(prop.getKey(), new Value.Items(List.of()))
                        .asList());
                refs = refs == entity.refs() ? new TreeMap<>(refs) : refs;
                refs.put(prop.getKey(), new Value.Items(displaced));
                displaced.clear();
            }
        }
        out.raw("},\"refs\":{");
        refs.forEach(this::references);
        out.raw(entity.deleted() ? "},\"deleted\":true" : "}");
    }

    private void references(String name, Value value) {
        out.name(name);
        if (value instanceof Value.Ref ref) {
            out.string(ref.uri());
        } else {
            out.raw('[');
            value.asList().forEach(item -> out.comma().string(((Value.Ref) item).uri()));
            out.raw(']');
        }
    }

    /** References in a mixed list are left out, and added to {@code displaced}. */
    private void value(Value value, List<Value> displaced) {
        if (value instanceof Value.Text text) {
            out.string(ScalarCodec.toUda(text.text()));
        } else if (value instanceof Value.Items || value instanceof Value.Ref) {
            out.raw('[');
            for (Value item : value.asList()) {
                if (item instanceof Value.Ref) {
                    displaced.add(item);
                } else {
                    out.comma();
                    value(item, displaced);
                }
            }
            out.raw(']');
        } else if (value instanceof Value.Child child) {
            open(child.entity());
            out.raw('}');
        } else if (value instanceof Value.Opaque opaque) {
            exact &= opaque.json() instanceof Json.Obj object && !UdaReader.isEntity(object);
            literal(opaque.json());
        } else if (value.string() != null) {
            String typed = value instanceof Value.Typed literal ? ScalarCodec.toUda(literal) : null;
            exact &= typed != null;
            out.string(typed != null ? typed : ScalarCodec.toUda(requireNonNull(value.string())));
        } else {
            out.value(ScalarCodec.toJson(value));
        }
    }

    private void literal(Json json) {
        if (json instanceof Json.Obj object) {
            out.raw("{ ").members(object).raw('}');
        } else if (json instanceof Json.Array array) {
            out.raw('[');
            for (Json item : array.items()) {
                out.comma();
                literal(item);
            }
            out.raw(']');
        } else {
            out.value(json);
        }
    }
}
