package dev.millrace.schemas.wire;

import dev.millrace.schemas.entity.Entity;
import dev.millrace.schemas.entity.Value;
import dev.millrace.schemas.json.Json;
import java.util.ArrayList;
import java.util.List;
import java.util.regex.Pattern;

/** Writes an entity as a JSON-LD node. Lists are plain sets of values, as the Universal Data API maps them. */
public final class JsonLdWriter {
    /** A JSON-LD processor reads any other number as a double, or may round it. */
    private static final Pattern SAFE_INTEGER = Pattern.compile("0|-?[1-9]\\d{0,14}");

    private final Prefixes prefixes;

    public JsonLdWriter(Prefixes prefixes) {
        this.prefixes = prefixes;
    }

    /** The node, with {@code notes} after its id. */
    public Json.Obj write(Entity entity, Json.Obj notes) {
        List<Json.Member> members = new ArrayList<>();
        if (!entity.id().isEmpty()) {
            members.add(new Json.Member("@id", new Json.Text(name(entity.id()))));
        }
        members.addAll(notes.members());
        entity.members().forEach((name, value) -> members.add(new Json.Member(name(name), value(value))));
        return new Json.Obj(members);
    }

    private Json value(Value value) {
        if (value instanceof Value.Ref ref) {
            return Json.object("@id", name(ref.uri()));
        } else if (value instanceof Value.Items list) {
            return new Json.Array(list.items().stream().map(this::value).toList());
        } else if (value instanceof Value.Child child) {
            return write(child.entity(), Json.Obj.EMPTY);
        } else if (value instanceof Value.Typed typed) {
            return Json.object("@value", typed.lexical(), "@type", typed.datatype());
        } else if (value instanceof Value.Tagged tagged) {
            String language = tagged.language().isEmpty() ? null : tagged.language();
            return Json.object("@value", tagged.text(), "@language", language, "@direction", tagged.direction());
        } else if (value instanceof Value.Opaque opaque) {
            return Json.object("@value", opaque.json(), "@type", "@json");
        } else if (value instanceof Value.Number number
                && !SAFE_INTEGER.matcher(number.digits()).matches()) {
            return Json.object("@value", number.digits(), "@type", ScalarCodec.datatypeOfNumber(number.digits()));
        }
        return ScalarCodec.toJson(value);
    }

    private String name(String uri) {
        return prefixes.shorten(TripleWriter.escapeIri(uri));
    }
}
