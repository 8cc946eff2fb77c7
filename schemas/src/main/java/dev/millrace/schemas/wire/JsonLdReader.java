package dev.millrace.schemas.wire;

import static java.util.Objects.requireNonNullElse;

import dev.millrace.schemas.entity.Entity;
import dev.millrace.schemas.entity.Value;
import dev.millrace.schemas.entity.Vocabulary;
import dev.millrace.schemas.json.Json;
import dev.millrace.schemas.problem.Problem;
import java.util.List;
import java.util.Set;
import java.util.regex.Pattern;

/** Reads the JSON-LD nodes that {@link JsonLdWriter} writes, under a flat context. It refuses other keywords. */
final class JsonLdReader {
    private static final String RECORDED = Vocabulary.UDA + "recorded";
    private static final String DELETED = Vocabulary.UDA + "deleted";
    private static final Set<String> VALUE_KEYWORDS = Set.of("@value", "@type", "@language", "@direction");
    private static final Pattern JSON_NUMBER = Pattern.compile("-?(0|[1-9]\\d*)(\\.\\d+)?([eE][+-]?\\d+)?");

    private JsonLdReader() {}

    /** Whether the node is the continuation that ends a page. */
    static boolean isContinuation(Json.Obj node) {
        return node.get("@id") == null && node.get("core:token") != null;
    }

    /** Whether the node has a value object, a reference or metadata, which Web of Data writes in other ways. */
    static boolean isJsonLdOnly(Json.Obj node) {
        return node.get("core:recorded") != null
                || (node.get("@etag") == null
                        && node.members().stream()
                                .anyMatch(member -> !member.name().equals("@context") && holdsJsonLd(member.value())));
    }

    private static boolean holdsJsonLd(Json value) {
        return value instanceof Json.Array array
                ? array.items().stream().anyMatch(JsonLdReader::holdsJsonLd)
                : value instanceof Json.Obj object
                        && (object.get("@value") != null
                                || (object.members().size() == 1 && object.get("@id") != null)
                                || isJsonLdOnly(object));
    }

    static Entity entity(Json.Obj node, Context outer) {
        Json.Obj declarations = node.object("@context");
        Context context = (declarations == null ? outer : outer.with(declarations)).withAnyScheme();
        context.beginEntity();
        return members(context.id(node.requiredText("@id")), node, context);
    }

    private static Entity members(String id, Json.Obj node, Context context) {
        Entity.Builder entity = Entity.builder(id);
        for (Json.Member member : node.members()) {
            try {
                member(entity, node, member, context);
            } catch (Problem problem) {
                throw problem.at("member " + Problem.quote(member.name()));
            }
        }
        return entity.build();
    }

    private static void member(Entity.Builder entity, Json.Obj node, Json.Member member, Context context) {
        String name = member.name();
        if (name.equals("@type")) {
            for (Json type : member.value() instanceof Json.Array types ? types.items() : List.of(member.value())) {
                entity.ref(Vocabulary.TYPE, context.reference(type.asText(name)));
            }
        } else if (name.startsWith("@")) {
            if (!name.matches("@id|@etag|@context")) {
                throw Problem.invalid("this keyword is not read here; import the document as a file");
            }
        } else if (isMetadata(node, name, "core:deleted", DELETED, context)) {
            entity.deleted(node.flag(name, false));
        } else if (!isMetadata(node, name, "core:recorded", RECORDED, context)) {
            entity.put(context.name(name), value(member.value(), context));
        }
    }

    /** Beside the usual spelling, another one is a property of that name. */
    private static boolean isMetadata(Json.Obj node, String name, String usual, String uri, Context context) {
        return context.name(name).equals(uri) && (name.equals(usual) || node.get(usual) == null);
    }

    private static Value value(Json json, Context context) {
        if (json instanceof Json.Array array) {
            return new Value.Items(
                    array.items().stream().map(item -> value(item, context)).toList());
        }
        if (!(json instanceof Json.Obj object)) {
            return ScalarCodec.fromJson(json);
        }
        for (Json.Member member : object.members()) {
            if (member.name().equals("@value")) {
                return literal(member.value(), object, context);
            }
        }
        if (object.get("@context") != null) {
            throw Problem.invalid("a nested context is not read here; import the document as a file");
        }
        String id = object.text("@id");
        return id != null && object.members().size() == 1
                ? new Value.Ref(context.reference(id))
                : new Value.Child(members(id == null ? "" : context.reference(id), object, context));
    }

    private static Value literal(Json value, Json.Obj object, Context context) {
        for (Json.Member member : object.members()) {
            if (!VALUE_KEYWORDS.contains(member.name())) {
                throw Problem.invalid("a value object cannot have " + Problem.quote(member.name()));
            }
        }
        String type = object.text("@type");
        if ("@json".equals(type)) {
            return new Value.Opaque(value);
        } else if (type != null) {
            String lexical = value.asText("@value");
            String datatype = context.id(type);
            return JSON_NUMBER.matcher(lexical).matches()
                            && ScalarCodec.datatypeOfNumber(lexical).equals(datatype)
                    ? new Value.Number(lexical)
                    : Value.typed(lexical, datatype);
        } else if (object.get("@language") != null || object.get("@direction") != null) {
            return ExactJson.tagged(
                    value.asText("@value"),
                    requireNonNullElse(object.text("@language"), ""),
                    object.text("@direction"));
        } else if (value instanceof Json.Obj || value instanceof Json.Array) {
            throw Problem.invalid("an object or an array in '@value' needs the '@type' @json");
        }
        return ScalarCodec.fromJson(value);
    }
}
