package dev.millrace.ingest.core;

import com.fasterxml.jackson.annotation.JsonInclude;
import com.fasterxml.jackson.annotation.JsonProperty;
import dev.millrace.schemas.json.Json;
import org.jspecify.annotations.Nullable;

/**
 * The counts of entities that a write returns.
 *
 * @param changed live versions written
 * @param deleted deletions written, including those made by a full sync or a clear
 * @param copies null unless a job's copies met other versions
 */
public record WriteResult(
        @JsonProperty("received") long received,
        @JsonProperty("changed") long changed,
        @JsonProperty("unchanged") long unchanged,
        @JsonProperty("deleted") long deleted,

        @JsonProperty("copies") @JsonInclude(JsonInclude.Include.NON_NULL) @Nullable
        CopyCounts copies) {
    public static final WriteResult NONE = new WriteResult(0, 0, 0, 0);

    /**
     * What became of a job's copies.
     *
     * @param conflicts copies that differed from a version which was written without knowledge of them, whichever won
     * @param outdated copies that were not stored, as the dataset has a later version. They count as unchanged too.
     */
    public record CopyCounts(
            @JsonProperty("conflicts") long conflicts,
            @JsonProperty("outdated") long outdated) {}

    public WriteResult(long received, long changed, long unchanged, long deleted) {
        this(received, changed, unchanged, deleted, null);
    }

    public long conflicts() {
        return copies == null ? 0 : copies.conflicts;
    }

    public long outdated() {
        return copies == null ? 0 : copies.outdated;
    }

    public WriteResult plus(WriteResult other) {
        return new WriteResult(
                received + other.received,
                changed + other.changed,
                unchanged + other.unchanged,
                deleted + other.deleted,
                copies == null && other.copies == null
                        ? null
                        : new CopyCounts(conflicts() + other.conflicts(), outdated() + other.outdated()));
    }

    public Json.Obj json() {
        return Json.object(
                "received",
                received,
                "changed",
                changed,
                "unchanged",
                unchanged,
                "deleted",
                deleted,
                "conflicts",
                copies == null ? null : conflicts(),
                "outdated",
                copies == null ? null : outdated());
    }

    public static WriteResult read(Json.Obj json) {
        return new WriteResult(
                json.integer("received", 0),
                json.integer("changed", 0),
                json.integer("unchanged", 0),
                json.integer("deleted", 0),
                json.get("conflicts") == null
                        ? null
                        : new CopyCounts(json.integer("conflicts", 0), json.integer("outdated", 0)));
    }
}
