package dev.millrace.formats.exporting;

import dev.millrace.schemas.entity.Entity;
import dev.millrace.schemas.json.Json;
import dev.millrace.schemas.json.JsonInput;
import dev.millrace.schemas.wire.Encoded;

/** Renders an entity in the form of the Universal Data API, with full URIs and without {@code recorded}. */
public final class UdaJson {
    private UdaJson() {}

    public static Json.Obj of(Entity entity) {
        Json.Obj stored = (Json.Obj) JsonInput.parse(Encoded.of(entity).json());
        return new Json.Obj(stored.members().stream()
                .filter(member -> !member.name().equals("recorded"))
                .toList());
    }
}
