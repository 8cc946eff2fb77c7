package dev.millrace.schemas.wire;

import static java.util.Objects.requireNonNull;

import dev.millrace.schemas.entity.Entity;
import dev.millrace.schemas.entity.Value;
import dev.millrace.schemas.json.Json;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Map;
import java.util.SortedMap;
import java.util.TreeMap;

/**
 * The lossless form of an entity, stored beside its Universal Data API form when that one loses something. It has the
 * same structure, but each object among the values is tagged with its kind.
 */
final class ExactForm {
    private ExactForm() {}

    static Json.Obj write(Entity entity) {
        return Json.object(
                "id", entity.id(),
                "props", write(entity.props()),
                "refs", write(entity.refs()),
                "deleted", entity.deleted() ? true : null);
    }

    private static Json write(Map<String, Value> members) {
        List<Json.Member> written = new ArrayList<>();
        members.forEach((name, value) -> written.add(new Json.Member(name, write(value))));
        return new Json.Obj(written);
    }

    private static Json write(Value value) {
        if (value instanceof Value.Items list) {
            return new Json.Array(list.items().stream().map(ExactForm::write).toList());
        } else if (value instanceof Value.Ref ref) {
            return Json.object("ref", ref.uri());
        } else if (value instanceof Value.Child child) {
            return Json.object("entity", write(child.entity()));
        } else if (value instanceof Value.Opaque opaque) {
            return Json.object("json", opaque.json());
        } else if (value instanceof Value.Typed typed) {
            return Json.object("datatype", typed.datatype(), "value", typed.lexical());
        } else if (value instanceof Value.Tagged tagged) {
            return Json.object("language", tagged.language(), "direction", tagged.direction(), "value", tagged.text());
        }
        return ScalarCodec.toJson(value);
    }

    static Entity read(Json.Obj object) {
        return new Entity(
                requireNonNull(object.text("id")),
                object.flag("deleted", false),
                members(requireNonNull(object.object("props"))),
                members(requireNonNull(object.object("refs"))));
    }

    private static SortedMap<String, Value> members(Json.Obj object) {
        SortedMap<String, Value> members = new TreeMap<>();
        object.members().forEach(member -> members.put(member.name(), value(member.value())));
        return Collections.unmodifiableSortedMap(members);
    }

    private static Value value(Json json) {
        if (json instanceof Json.Array array) {
            return new Value.Items(array.items().stream().map(ExactForm::value).toList());
        }
        if (!(json instanceof Json.Obj object)) {
            return ScalarCodec.fromJson(json);
        }
        Json.Member tag = object.members().get(0);
        return switch (tag.name()) {
            case "ref" -> new Value.Ref(tag.value().asText("ref"));
            case "entity" -> new Value.Child(read(tag.value().asObject("entity")));
            case "json" -> new Value.Opaque(tag.value());
            case "datatype" ->
                new Value.Typed(
                        requireNonNull(object.text("value")), tag.value().asText("datatype"));
            default ->
                new Value.Tagged(
                        requireNonNull(object.text("value")), tag.value().asText("language"), object.text("direction"));
        };
    }
}
