package dev.millrace.admin.verify;

import dev.millrace.schemas.json.Json;
import java.util.Locale;
import java.util.Set;
import java.util.stream.Collectors;

/**
 * How one entity differs from its dataset's topic. A version is 0 where the place lacks the entity.
 *
 * @param places in the order of {@link DifferenceLocation}
 */
record EntityDifference(Set<DifferenceLocation> places, long topic, long journal, long index, long views) {
    /** Where something is wrong. The report shows these names in lower case. */
    enum DifferenceLocation {
        /** The topic's last record reuses a version number, or a foreign record follows it. */
        TOPIC,
        JOURNAL,
        LINKS,
        INDEX,
        VIEWS,
        /** An earlier version, in the journal or the views. */
        HISTORY;

        String label() {
            return name().toLowerCase(Locale.ROOT);
        }
    }

    Json.Obj json(int pass, String store, String dataset, String id) {
        return Json.object(
                "type", "difference",
                "pass", pass,
                "store", store,
                "dataset", dataset,
                "id", id,
                "places", places.stream().map(DifferenceLocation::label).collect(Collectors.toList()),
                "versions", Json.object("topic", topic, "journal", journal, "index", index, "views", views));
    }
}
