package dev.millrace.platform.catalogue;

import static java.util.Objects.requireNonNull;

import dev.millrace.schemas.json.Json;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.TreeMap;

/**
 * The state of a writer's latest large request. Such a request goes into its datasets' topics in one transaction, and into
 * the journal and the links afterwards, in small ones. The writer keeps this entry in the catalogue, so that readers know
 * when to wait, and so that its successor can finish the work.
 *
 * @param startOffsets for each dataset, where the request begins in each partition
 * @param indexedEnds the ends of the journal's partitions, and then of the store's links, when a request last became {@code DONE}
 */
public record LargeWrite(Phase phase, long store, Map<Long, List<Long>> startOffsets, List<Long> indexedEnds) {
    /** The phases, in order. */
    public enum Phase {
        /** The transaction is not committed. */
        WRITING,
        /** It may be committed, and the journal may lack it. */
        INDEXING,
        DONE
    }

    static final String KEY_PREFIX = "hub/large-write-";

    public static String key(int writerPartition) {
        return KEY_PREFIX + writerPartition;
    }

    public LargeWrite indexing() {
        return new LargeWrite(Phase.INDEXING, store, startOffsets, indexedEnds);
    }

    public LargeWrite done(List<Long> ends) {
        return new LargeWrite(Phase.DONE, store, Map.of(), ends);
    }

    public Json.Obj write() {
        Map<String, List<Long>> starts = new TreeMap<>();
        startOffsets.forEach((dataset, offsets) -> starts.put(dataset.toString(), offsets));
        return Json.object(
                "phase", phase.name().toLowerCase(Locale.ROOT), "store", store, "from", starts, "indexed", indexedEnds);
    }

    static LargeWrite read(Json.Obj json) {
        Map<Long, List<Long>> starts = new TreeMap<>();
        Json.Obj from = requireNonNull(json.object("from"));
        from.members().forEach(member -> starts.put(Long.valueOf(member.name()), offsets(from, member.name())));
        return new LargeWrite(
                Phase.valueOf(json.requiredText("phase").toUpperCase(Locale.ROOT)),
                json.integer("store", 0),
                starts,
                offsets(json, "indexed"));
    }

    private static List<Long> offsets(Json.Obj json, String name) {
        return json.array(name).stream()
                .map(offset -> Long.valueOf(((Json.Number) offset).digits()))
                .toList();
    }
}
