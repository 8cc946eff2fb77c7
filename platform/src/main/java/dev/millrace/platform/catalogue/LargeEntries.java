package dev.millrace.platform.catalogue;

import dev.millrace.platform.memory.Footprint;
import dev.millrace.schemas.problem.Problem;
import java.util.List;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import org.jspecify.annotations.Nullable;

/** Bounds the heap that large entries of the catalogue take, such as long descriptions. Every node keeps them all. */
final class LargeEntries {
    private static final int MIN_BYTES = 16 << 10;

    /** An entry is kept as a tree, and a store's or a dataset's also as an entity. */
    private static final int COPIES = 2;

    private final long capacity;
    private final Map<String, Long> footprints = new ConcurrentHashMap<>();

    LargeEntries(long capacity) {
        this.capacity = capacity;
    }

    void apply(String key, byte @Nullable [] json) {
        long footprint = footprint(json);
        footprints.compute(key, (unused, old) -> footprint == 0 ? null : footprint);
    }

    /** An edit that takes no more room than it frees, or that adds only small entries, always passes. */
    void check(List<CatalogueLog.CatalogueEntry> edit) {
        long growth = edit.stream()
                .mapToLong(entry -> footprint(entry.value()) - footprints.getOrDefault(entry.key(), 0L))
                .sum();
        if (growth > MIN_BYTES
                && footprints.values().stream().mapToLong(Long::longValue).sum() + growth > capacity) {
            throw new Problem(
                    Problem.Kind.TOO_LARGE,
                    "the catalogue has no room for more descriptions or definitions of over " + MIN_BYTES
                            + " bytes (the limit memory-budget); shorten this one, or give the hub a larger heap",
                    Map.of("limit", "memory-budget"));
        }
    }

    private static long footprint(byte @Nullable [] json) {
        return json == null || json.length <= MIN_BYTES
                ? 0
                : COPIES * (json.length + Footprint.OBJECT_BYTES * Footprint.values(json));
    }
}
