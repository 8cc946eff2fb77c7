package dev.millrace.admin.verify;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.millrace.ingest.submit.StoreWriterApi.IndexEntry;
import java.util.Arrays;
import java.util.List;
import java.util.function.BiConsumer;
import java.util.function.Function;
import java.util.function.LongPredicate;
import org.jspecify.annotations.Nullable;

/**
 * Compares the entities of one dataset, given their facts in order of id.
 *
 * <p>A write after the topic was read leaves no fact, yet compaction may have removed the version before it during the
 * read. So a difference counts only if the writer's index still has the entity as it was read.
 */
final class DatasetComparison {
    private final boolean keepsHistory;
    private final LongPredicate neverCompacted;
    private final Function<String, List<IndexEntry>> indexPageAfter;
    private final BiConsumer<String, RepairStep> repairs;
    private final BiConsumer<String, EntityDifference> differences;

    private String previousId = CacheFactCollector.BEFORE_FIRST_ID;
    private String id = CacheFactCollector.BEFORE_FIRST_ID;
    private @Nullable EntityComparison entity;
    private @Nullable Boolean unchanged;
    /** The rest of the index's page that was fetched last. */
    private List<IndexEntry> page = List.of();

    private boolean indexEnded;
    private long compared;
    private long skipped;

    DatasetComparison(
            boolean keepsHistory,
            LongPredicate neverCompacted,
            Function<String, List<IndexEntry>> indexPageAfter,
            BiConsumer<String, RepairStep> repairs,
            BiConsumer<String, EntityDifference> differences) {
        this.keepsHistory = keepsHistory;
        this.neverCompacted = neverCompacted;
        this.indexPageAfter = indexPageAfter;
        this.repairs = repairs;
        this.differences = differences;
    }

    void add(String entityId, EntityFact fact) {
        if (entity == null || !entityId.equals(id)) {
            finish();
            previousId = id;
            id = entityId;
            unchanged = null;
            entity = new EntityComparison(id, keepsHistory, neverCompacted, step -> {
                if (unchanged()) {
                    repairs.accept(id, step);
                }
            });
        }
        entity.add(fact);
    }

    /** Completes the comparison of the current entity. */
    void finish() {
        if (entity == null) {
            return;
        }
        EntityDifference difference = entity.finish();
        if (entity.writtenAfterCut() || (difference != null && !unchanged())) {
            skipped++;
        } else {
            compared++;
            if (difference != null) {
                differences.accept(id, difference);
            }
        }
        entity = null;
    }

    long compared() {
        return compared;
    }

    long skipped() {
        return skipped;
    }

    private boolean unchanged() {
        if (unchanged == null) {
            EntityFact before = entity == null ? null : entity.indexEntry();
            IndexEntry now = currentIndexEntry();
            if (before == null || now == null) {
                unchanged = before == null && now == null;
            } else {
                unchanged = before.version() == now.version() && Arrays.equals(before.digest(), now.digest());
            }
        }
        return unchanged;
    }

    private @Nullable IndexEntry currentIndexEntry() {
        byte[] wanted = id.getBytes(UTF_8);
        String after = previousId;
        while (!indexEnded) {
            for (int i = 0; i < page.size(); i++) {
                IndexEntry entry = page.get(i);
                int order = Arrays.compareUnsigned(entry.id().getBytes(UTF_8), wanted);
                if (order >= 0) {
                    page = page.subList(i, page.size());
                    return order == 0 ? entry : null;
                }
            }
            page = indexPageAfter.apply(after);
            indexEnded = page.isEmpty();
            after = indexEnded ? after : page.get(page.size() - 1).id();
        }
        return null;
    }
}
