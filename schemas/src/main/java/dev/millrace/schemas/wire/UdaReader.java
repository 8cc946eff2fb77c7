package dev.millrace.schemas.wire;

import static java.util.Objects.requireNonNullElse;

import dev.millrace.schemas.entity.Entity;
import dev.millrace.schemas.entity.Value;
import dev.millrace.schemas.json.Json;
import dev.millrace.schemas.problem.Problem;
import java.util.ArrayList;
import java.util.List;
import java.util.Set;

/** Reads an entity in the form of the Universal Data API. */
final class UdaReader {
    private static final Set<String> MEMBERS = Set.of("id", "props", "refs", "deleted", "recorded", "internalId");

    private static final Set<String> LOOKS_LIKE_DELETED = Set.of(
            "@deleted", "_deleted", "$deleted", "Deleted", "DELETED", "delete", "isDeleted", "IsDeleted", "is_deleted");

    private UdaReader() {}

    private static boolean isFromAHub(Json.Obj object) {
        return object.get("recorded") instanceof Json.Number time
                && time.digits().length() == Encoded.TIME_DIGITS;
    }

    static Entity entity(Json.Obj object, Context given) {
        if (isFromAHub(object)
                && object.get("origin") instanceof Json.Obj origin
                && origin.get("dataset") != null
                && origin.get("time") != null) {
            return entity(
                    new Json.Obj(object.members().stream()
                            .filter(member -> !member.name().equals("origin"))
                            .toList()),
                    given);
        }
        Context context = isFromAHub(object) ? given.withAnyScheme() : given;
        if (object.get("id") == null && object.get("@id") != null) {
            throw Problem.invalid(
                    "the member 'id' is missing; entities with '@id' go to the Web of Data routes, under /stores");
        }
        String id = context.id(object.requiredText("id"));
        if (object.get("exact") instanceof Json.Obj exact) {
            return ExactJson.readUntrusted(id, object, exact, context);
        }
        for (Json.Member member : object.members()) {
            // Servers add scalar metadata beside props and refs. Any other member would be data that is silently lost.
            if (LOOKS_LIKE_DELETED.contains(member.name())
                    && member.value() == Json.Word.TRUE
                    && !object.flag("deleted", false)) {
                throw Problem.invalid("unknown member " + Problem.quote(member.name())
                        + "; to delete an entity here, send \"deleted\": true");
            }
            if (!MEMBERS.contains(member.name())
                    && !member.name().equals("@etag")
                    && (member.value() instanceof Json.Obj
                            || member.value() instanceof Json.Array
                            || (object.get("props") == null
                                    && object.get("refs") == null
                                    && object.get("deleted") == null))) {
                throw Problem.invalid("unknown member " + Problem.quote(member.name())
                        + "; values belong in 'props' and references in 'refs'");
            }
        }
        return members(id, object, context);
    }

    /** Whether an object among the properties is a child entity. Any other is a JSON literal. */
    static boolean isEntity(Json.Obj object) {
        boolean marked = false;
        for (Json.Member member : object.members()) {
            Json value = member.value();
            boolean fits =
                    switch (member.name()) {
                        case "id" -> value instanceof Json.Text;
                        case "props", "refs" -> value instanceof Json.Obj || value == Json.Word.NULL;
                        case "deleted" -> value instanceof Json.Word;
                        default -> MEMBERS.contains(member.name());
                    };
            if (!fits) {
                return false;
            }
            marked |= value instanceof Json.Obj || member.name().equals("id");
        }
        return marked;
    }

    private static Entity members(String id, Json.Obj object, Context context) {
        Entity.Builder entity = Entity.builder(id).deleted(object.flag("deleted", false));
        for (Json.Member section : object.members()) {
            boolean props = section.name().equals("props");
            if ((!props && !section.name().equals("refs")) || section.value() == Json.Word.NULL) {
                continue;
            }
            for (Json.Member member : section.value().asObject(section.name()).members()) {
                try {
                    if (props) {
                        entity.put(context.name(member.name()), value(member.value(), context));
                    } else {
                        references(entity, context.name(member.name()), member.value(), context);
                    }
                } catch (Problem problem) {
                    throw problem.at("member " + Problem.quote(member.name()));
                }
            }
        }
        return entity.build();
    }

    /** A null is no reference. */
    private static void references(Entity.Builder entity, String name, Json json, Context context) {
        if (json instanceof Json.Array array) {
            List<String> uris = new ArrayList<>();
            for (Json item : array.items()) {
                if (item != Json.Word.NULL) {
                    uris.add(context.reference(item.asText("reference")));
                }
            }
            entity.refs(name, uris);
        } else if (json != Json.Word.NULL) {
            entity.ref(name, context.reference(json.asText("reference")));
        }
    }

    private static Value value(Json json, Context context) {
        if (json instanceof Json.Text text) {
            return ScalarCodec.fromUda(text.value());
        } else if (json instanceof Json.Array array) {
            return new Value.Items(
                    array.items().stream().map(item -> value(item, context)).toList());
        } else if (json instanceof Json.Obj object) {
            if (!isEntity(object)) {
                return new Value.Opaque(object);
            }
            String id = requireNonNullElse(object.text("id"), "");
            return new Value.Child(members(id.isEmpty() ? id : context.reference(id), object, context));
        }
        return ScalarCodec.fromJson(json);
    }
}
