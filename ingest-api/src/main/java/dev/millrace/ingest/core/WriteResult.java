package dev.millrace.ingest.core;

import com.fasterxml.jackson.annotation.JsonProperty;
import dev.millrace.schemas.json.Json;

/**
 * The counts of entities that a write returns.
 *
 * @param changed live versions written
 * @param deleted deletions written, including those made by a full sync or a clear
 */
public record WriteResult(
        @JsonProperty("received") long received,
        @JsonProperty("changed") long changed,
        @JsonProperty("unchanged") long unchanged,
        @JsonProperty("deleted") long deleted) {
    public static final WriteResult NONE = new WriteResult(0, 0, 0, 0);

    public WriteResult plus(WriteResult other) {
        return new WriteResult(
                received + other.received,
                changed + other.changed,
                unchanged + other.unchanged,
                deleted + other.deleted);
    }

    public Json.Obj json() {
        return Json.object("received", received, "changed", changed, "unchanged", unchanged, "deleted", deleted);
    }

    static WriteResult read(Json.Obj json) {
        return new WriteResult(
                json.integer("received", 0),
                json.integer("changed", 0),
                json.integer("unchanged", 0),
                json.integer("deleted", 0));
    }
}
