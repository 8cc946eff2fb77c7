package dev.millrace.client;

import dev.millrace.schemas.json.Json;

/**
 * What writes did.
 *
 * @param changed live versions written
 * @param unchanged entities that were there already
 * @param deleted deletions written, those at the end of a full sync included
 */
public record WriteCounts(long received, long changed, long unchanged, long deleted) {
    static final WriteCounts NONE = new WriteCounts(0, 0, 0, 0);

    WriteCounts plus(Json.Obj response) {
        return new WriteCounts(
                received + response.integer("received", 0),
                changed + response.integer("changed", 0),
                unchanged + response.integer("unchanged", 0),
                deleted + response.integer("deleted", 0));
    }
}
