package dev.millrace.ingest.core;

import dev.millrace.schemas.json.Json;
import dev.millrace.schemas.json.JsonInput;
import dev.millrace.schemas.problem.Problem;
import org.jspecify.annotations.Nullable;

/**
 * How a version came into its dataset. A client's write on top of no copy has none, so that it costs nothing.
 *
 * @param origin null if the version was written here, on top of no copy
 * @param job the job that wrote it, if any
 * @param source the dataset from which that job copied it, unless the version differs from what arrived
 */
public record Provenance(
        @Nullable Origin origin,
        @Nullable String job,
        @Nullable String source) {
    public static final Provenance NONE = new Provenance(null, null, null);

    public static Provenance read(byte @Nullable [] stored) {
        if (stored == null) {
            return NONE;
        }
        try {
            return read(JsonInput.parse(stored).asObject("provenance"));
        } catch (Problem notWrittenByAHub) {
            return NONE;
        }
    }

    public static Provenance read(Json.Obj json) {
        Json.Obj origin = json.object(Origin.MEMBER);
        return new Provenance(origin == null ? null : Origin.read(origin), json.text("job"), json.text("source"));
    }

    /** The origin of the version that has this provenance. */
    public Origin originOf(long recorded, long version) {
        return origin != null ? origin : Origin.local(recorded, version);
    }

    Json.Obj json() {
        return Json.object(Origin.MEMBER, origin == null ? null : origin.json(), "job", job, "source", source);
    }

    public byte @Nullable [] bytes() {
        return equals(NONE) ? null : json().bytes();
    }
}
