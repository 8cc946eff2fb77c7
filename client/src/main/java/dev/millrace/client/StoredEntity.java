package dev.millrace.client;

import dev.millrace.schemas.entity.Entity;
import dev.millrace.schemas.json.Json;
import dev.millrace.schemas.wire.ExactJson;
import java.time.Instant;
import org.jspecify.annotations.Nullable;

/**
 * An entity as the hub has it.
 *
 * @param recorded when it was stored
 * @param version its number, in a history
 * @param dataset where it is from, among the parts of a subject
 */
public record StoredEntity(
        Entity entity,
        Instant recorded,
        @Nullable Long version,
        @Nullable String dataset) {
    static StoredEntity read(Json.Obj object) {
        long recorded = object.get("recorded") instanceof Json.Number number ? Long.parseLong(number.digits()) : 0;
        return new StoredEntity(
                ExactJson.read(object),
                Instant.EPOCH.plusNanos(recorded),
                object.get("@version") instanceof Json.Number number ? Long.valueOf(number.digits()) : null,
                object.text("@dataset"));
    }
}
