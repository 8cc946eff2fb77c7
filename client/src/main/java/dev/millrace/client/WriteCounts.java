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

    WriteCounts plus(Json.Obj answer) {
        return new WriteCounts(
                received + answer.integer("received", 0),
                changed + answer.integer("changed", 0),
                unchanged + answer.integer("unchanged", 0),
                deleted + answer.integer("deleted", 0));
    }
}
