package dev.millrace.schemas.wire;

import dev.millrace.schemas.entity.Entity;
import dev.millrace.schemas.entity.Value;
import dev.millrace.schemas.json.Json;
import dev.millrace.schemas.problem.Problem;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/** Reads an entity in the form of Web of Data. */
final class WodReader {
    /** What the hub itself adds to entities, so that its answers can be posted back. */
    private static final Set<String> KEYWORDS =
            Set.of("@id", "@context", "@deleted", "@etag", "@dataset", "@store", "@version", "@recorded", "@child");

    /** In place of a datatype: the member's objects are JSON literals, except those marked with {@link #CHILD}. */
    static final String JSON_LITERALS = "@json";

    /** In place of a datatype: cancels the one that an outer context has declared. */
    static final String NO_DATATYPE = "@none";

    static final String CHILD = "@child";

    /** The only member of an object that stands for text which would read as a reference. */
    static final String TEXT = "@text";

    private WodReader() {}

    static Entity entity(Json.Obj object, Context outer) {
        if (object.get("@id") == null && object.get("id") != null) {
            throw Problem.invalid(
                    "the member '@id' is missing; entities with 'id' go to the Universal Data API routes, under /datasets");
        }
        Context context = scope(object, outer);
        return members(context.id(object.requiredText("@id")), object, context);
    }

    static boolean looksLikeReference(String text) {
        return text.length() > 2
                && text.charAt(0) == '<'
                && text.indexOf('>') == text.length() - 1
                && text.lastIndexOf('<') == 0;
    }

    private static Context scope(Json.Obj object, Context outer) {
        Json.Obj declarations = object.object("@context");
        return declarations == null ? outer : outer.with(declarations);
    }

    private static Entity members(String id, Json.Obj object, Context context) {
        Entity.Builder entity = Entity.builder(id).deleted(object.flag("@deleted", false));
        for (Json.Member member : object.members()) {
            String name = member.name();
            if (KEYWORDS.contains(name)) {
                continue;
            }
            try {
                if (name.startsWith("@") && name.matches("(?i)@(is)?deleted?")) {
                    throw Problem.invalid("to delete an entity, send \"@deleted\": true");
                } else if (name.equals("@value")) {
                    throw Problem.invalid("this is JSON-LD; send it with Content-Type: application/ld+json");
                } else if (name.equals("@props") || name.equals("@refs") || name.equals("@graph")) {
                    throw Problem.invalid("this is not Web of Data 0.8, whose members stand beside '@id'");
                }
                entity.put(context.name(name), value(member.value(), context.datatype(name), context));
            } catch (Problem problem) {
                throw problem.at("member " + Problem.quote(name));
            }
        }
        return entity.build();
    }

    private static Value value(Json json, @Nullable String declared, Context context) {
        String datatype = JSON_LITERALS.equals(declared) || NO_DATATYPE.equals(declared) ? null : declared;
        if (json instanceof Json.Array array) {
            return new Value.Items(array.items().stream()
                    .map(item -> value(item, declared, context))
                    .toList());
        } else if (json instanceof Json.Text text) {
            return string(text.value(), datatype, context);
        } else if (json instanceof Json.Obj object
                && object.members().size() == (object.get(CHILD) == null ? 1 : 2)
                && !isLiteral(object, declared)
                && object.get(TEXT) instanceof Json.Text text) {
            return new Value.Text(text.value());
        } else if (json instanceof Json.Obj object && isLiteral(object, declared)) {
            return new Value.Opaque(object);
        } else if (datatype != null && json != Json.Word.NULL) {
            throw Problem.invalid(
                    "the context gives it a datatype, so its value must be a string or a list of strings");
        } else if (json instanceof Json.Obj object) {
            Context inner = scope(object, context);
            String id = object.text("@id");
            return new Value.Child(members(id == null ? "" : inner.reference(id), object, inner));
        }
        return ScalarCodec.fromJson(json);
    }

    private static boolean isLiteral(Json.Obj object, @Nullable String declared) {
        return JSON_LITERALS.equals(declared) && object.get(CHILD) == null;
    }

    private static Value string(String text, @Nullable String datatype, Context context) {
        if (datatype != null && !datatype.equals("@id")) {
            return Value.typed(text, context.counted(datatype));
        } else if (looksLikeReference(text)) {
            return new Value.Ref(context.reference(text.substring(1, text.length() - 1)));
        }
        return datatype == null ? new Value.Text(text) : new Value.Ref(context.reference(text));
    }
}
