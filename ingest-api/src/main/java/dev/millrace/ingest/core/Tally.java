package dev.millrace.ingest.core;

import com.fasterxml.jackson.annotation.JsonProperty;
import dev.millrace.schemas.json.Json;

/**
 * The counts of entities that a write returns.
 *
 * @param changed live versions written
 * @param deleted deletions written, including those made by a full sync or a clear
 */
public record Tally(
        @JsonProperty("received") long received,
        @JsonProperty("changed") long changed,
        @JsonProperty("unchanged") long unchanged,
        @JsonProperty("deleted") long deleted) {
    public static final Tally NONE = new Tally(0, 0, 0, 0);

    public Tally plus(Tally other) {
        return new Tally(
                received + other.received,
                changed + other.changed,
                unchanged + other.unchanged,
                deleted + other.deleted);
    }

    public Json.Obj json() {
        return Json.object("received", received, "changed", changed, "unchanged", unchanged, "deleted", deleted);
    }

    static Tally read(Json.Obj json) {
        return new Tally(
                json.integer("received", 0),
                json.integer("changed", 0),
                json.integer("unchanged", 0),
                json.integer("deleted", 0));
    }
}
