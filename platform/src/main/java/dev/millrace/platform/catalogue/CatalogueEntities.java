package dev.millrace.platform.catalogue;

import static java.util.Objects.requireNonNull;

import dev.millrace.schemas.entity.Entity;
import dev.millrace.schemas.json.Json;
import dev.millrace.schemas.json.JsonInput;
import dev.millrace.schemas.wire.Encoded;
import dev.millrace.schemas.wire.Prefixes;
import dev.millrace.schemas.wire.WodWriter;

/** Entities inside catalogue entries. */
public final class CatalogueEntities {
    private CatalogueEntities() {}

    /** The value of an entry's {@code entity} member. */
    public static Json.Obj write(Entity entity) {
        Encoded encoded = Encoded.of(entity);
        byte[] exact = encoded.exact();
        return Json.object(
                "json", JsonInput.parse(encoded.json()), "exact", exact == null ? null : JsonInput.parse(exact));
    }

    public static Entity read(Json.Obj entry) {
        Json.Obj entity = requireNonNull(entry.object("entity"));
        Json exact = entity.get("exact");
        return new Encoded(requireNonNull(entity.get("json")).bytes(), exact == null ? null : exact.bytes()).entity();
    }

    /** The entity on its own, in the form of Web of Data with full URIs. */
    public static Json.Obj describe(Entity entity) {
        return new WodWriter(Prefixes.NONE, null).write(entity, Json.Obj.EMPTY);
    }
}
