package dev.millrace.formats.exporting;

import dev.millrace.formats.roundtrip.AnnotatedJson;
import dev.millrace.schemas.entity.Entity;
import dev.millrace.schemas.json.Json;
import dev.millrace.schemas.wire.Dialect;

/** Renders an entity in the form of the Universal Data API, with full URIs and without {@code recorded}. */
public final class UdaJson {
    private UdaJson() {}

    public static Json.Obj of(Entity entity) {
        return AnnotatedJson.plain(entity, Dialect.UDA);
    }
}
