package dev.millrace.client;

import dev.millrace.schemas.json.Json;

/**
 * The result of a verification that ran to its end.
 *
 * @param entities those that were compared, deleted ones included
 * @param skipped entities that were not compared, because they were written during the verification
 * @param differences entities that differed from their dataset's topic at the start
 * @param remaining entities that still differ at the end; without a repair, all that did at the start
 * @param foreign records in the hub's topics that no hub wrote
 */
public record VerifySummary(
        long datasets, long entities, long skipped, long differences, long remaining, long foreign) {
    public boolean consistent() {
        return remaining == 0;
    }

    static VerifySummary read(Json.Obj line) {
        return new VerifySummary(
                line.integer("datasets", 0),
                line.integer("entities", 0),
                line.integer("skipped", 0),
                line.integer("differences", 0),
                line.integer("remaining", 0),
                line.integer("foreign", 0));
    }
}
