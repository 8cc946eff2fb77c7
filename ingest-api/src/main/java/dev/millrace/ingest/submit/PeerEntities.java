package dev.millrace.ingest.submit;

import dev.millrace.ingest.core.Origin;
import dev.millrace.platform.catalogue.Store;
import dev.millrace.platform.memory.MeteredInput;
import dev.millrace.schemas.entity.Entity;
import dev.millrace.schemas.json.Json;
import dev.millrace.schemas.json.JsonOutput;
import dev.millrace.schemas.problem.Limits;
import dev.millrace.schemas.wire.Context;
import dev.millrace.schemas.wire.Dialect;
import dev.millrace.schemas.wire.Encoded;
import dev.millrace.schemas.wire.ExactJson;
import org.jspecify.annotations.Nullable;

/** Entities as they pass between Millrace hubs: in the exact form, with full URIs and their {@link Origin}. */
public final class PeerEntities {
    private PeerEntities() {}

    /** The context for them, in which every prefix is a scheme. */
    public static Context context(Store store, Limits limits) {
        return MeteredInput.entities(
                new Context(store.defaultNamespace(), limits, prefix -> prefix.equals("_") ? null : prefix + ":"));
    }

    public static void write(Encoded entity, @Nullable Origin origin, JsonOutput out) {
        ExactJson.write(entity, Json.object(Origin.MEMBER, origin == null ? null : origin.json()), out);
    }

    public static Entity entity(Json.Obj element, Context context) {
        return Dialect.UDA.read(
                new Json.Obj(element.members().stream()
                        .filter(member -> !member.name().equals(Origin.MEMBER))
                        .toList()),
                context);
    }

    public static @Nullable Origin origin(Json.Obj element) {
        Json.Obj origin = element.object(Origin.MEMBER);
        return origin == null ? null : Origin.read(origin);
    }
}
