package dev.millrace.schemas.wire;

import static java.util.Objects.requireNonNullElse;

import dev.millrace.schemas.entity.Entity;
import dev.millrace.schemas.entity.Value;
import dev.millrace.schemas.json.Json;
import dev.millrace.schemas.json.JsonOutput;
import dev.millrace.schemas.problem.Problem;
import java.util.Arrays;
import java.util.List;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/**
 * The lossless wire format. An entity that the Universal Data API can express has that form, with full URIs. Any other
 * has a member {@code exact} in place of {@code props} and {@code refs}, in which each value is tagged with its kind.
 */
public final class ExactJson {
    private static final Pattern LANGUAGE = Pattern.compile("[A-Za-z0-9-]*");

    private ExactJson() {}

    /** Writes an entity, with the notes as further members. */
    public static void write(Encoded encoded, Json.Obj notes, JsonOutput out) {
        byte[] exact = encoded.exact();
        if (exact == null) {
            out.raw(encoded.json(), 0, encoded.json().length - 1);
        } else {
            out.raw('{').members(Json.object("id", encoded.id(), "recorded", encoded.recorded()));
            out.name("exact").raw(exact);
        }
        out.members(notes).raw('}');
    }

    /** Reads what a hub wrote. */
    public static Entity read(Json.Obj object) {
        return UdaReader.entity(object, Context.verbatim());
    }

    /** Reads and validates the member {@code exact} of an entity from a client. */
    static Entity readUntrusted(String id, Json.Obj outer, Json.Obj exact, Context context) {
        if (outer.get("props") != null || outer.get("refs") != null || outer.get("deleted") != null) {
            throw Problem.invalid("'exact' stands in place of 'props', 'refs' and 'deleted', not beside them");
        }
        return entity(id, exact, context);
    }

    private static Entity entity(String id, Json.Obj exact, Context context) {
        allowOnly(exact, "id", "props", "refs", "deleted");
        Entity.Builder entity = Entity.builder(id).deleted(exact.flag("deleted", false));
        for (String section : List.of("props", "refs")) {
            for (Json.Member member :
                    requireNonNullElse(exact.object(section), Json.Obj.EMPTY).members()) {
                try {
                    Value value = value(member.value(), context);
                    if (section.equals("refs") && value.asList().isEmpty()) {
                        entity.refs(context.name(member.name()), List.of());
                    } else {
                        entity.put(context.name(member.name()), value);
                    }
                } catch (Problem problem) {
                    throw problem.at("member " + Problem.quote(member.name()));
                }
            }
        }
        return entity.build();
    }

    private static Value value(Json json, Context context) {
        if (json instanceof Json.Array array) {
            return new Value.Items(
                    array.items().stream().map(item -> value(item, context)).toList());
        }
        if (!(json instanceof Json.Obj object)) {
            return ScalarCodec.fromJson(json);
        }
        if (object.members().size() == 1) {
            Json.Member tag = object.members().get(0);
            if (tag.name().equals("ref")) {
                return new Value.Ref(context.reference(tag.value().asText("ref")));
            } else if (tag.name().equals("json")) {
                return new Value.Opaque(tag.value());
            } else if (tag.name().equals("entity")) {
                Json.Obj child = tag.value().asObject("entity");
                String id = requireNonNullElse(child.text("id"), "");
                return new Value.Child(entity(id.isEmpty() ? id : context.reference(id), child, context));
            }
        }
        return literal(object, context);
    }

    private static Value literal(Json.Obj object, Context context) {
        String text = object.text("value");
        String language = object.text("language");
        if (text != null && object.get("datatype") != null) {
            allowOnly(object, "value", "datatype");
            return Value.typed(text, context.id(object.requiredText("datatype")));
        } else if (text == null || language == null) {
            throw Problem.invalid(
                    "an exact value is an object with 'ref', 'entity' or 'json', or with 'value' and a 'datatype' or a 'language'");
        }
        allowOnly(object, "value", "language", "direction");
        return tagged(text, language, object.text("direction"));
    }

    static Value tagged(String text, String language, @Nullable String direction) {
        if (!LANGUAGE.matcher(language).matches()) {
            throw Problem.invalid(Problem.quote(language) + " is not a language tag");
        } else if (direction != null && !direction.equals("ltr") && !direction.equals("rtl")) {
            throw Problem.invalid("'direction' must be ltr or rtl, not " + Problem.quote(direction));
        }
        return new Value.Tagged(text, language, direction);
    }

    private static void allowOnly(Json.Obj object, String... names) {
        for (Json.Member member : object.members()) {
            if (!Arrays.asList(names).contains(member.name())) {
                throw Problem.invalid("unknown member " + Problem.quote(member.name()) + " in the exact form");
            }
        }
    }
}
