package dev.millrace.admin.verify;

import static org.assertj.core.api.Assertions.assertThat;

import dev.millrace.admin.verify.EntityFact.FactSource;
import dev.millrace.ingest.submit.StoreWriterApi.IndexEntry;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.TreeMap;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class DatasetComparisonTest {
    private static final byte[] DIGEST = {1};

    private final TreeMap<String, IndexEntry> index = new TreeMap<>();

    /** The topic seems to lack all five, as it would if compaction had run during the read. */
    @Test
    void aDifferenceCountsOnlyIfTheWriterStillHasTheEntityAsItWasRead(@TempDir Path parent) {
        List<String> different = new ArrayList<>();
        List<String> repaired = new ArrayList<>();
        Path directory = parent.resolve("scratch");
        try (ScratchStore scratch = new ScratchStore(directory)) {
            for (String id : List.of("urn:rewritten", "urn:same", "urn:same/é", "urn:new", "urn:absent")) {
                scratch.add(1, id, EntityFact.of(FactSource.VIEW_CURRENT, 1, DIGEST, EntityFact.NONE));
                if (id.startsWith("urn:same") || id.equals("urn:rewritten")) {
                    scratch.add(1, id, EntityFact.of(FactSource.INDEX, 1, DIGEST, LinkDigests.NO_LINKS));
                    indexHas(id, 1);
                }
            }
            scratch.add(2, "urn:other", EntityFact.of(FactSource.VIEW_CURRENT, 1, DIGEST, EntityFact.NONE));
            indexHas("urn:rewritten", 2);
            indexHas("urn:new", 1);
            List.of("urn:p1", "urn:p2", "urn:p3").forEach(id -> indexHas(id, 1));

            DatasetComparison comparison = new DatasetComparison(
                    true,
                    time -> true,
                    after -> index.tailMap(after, false).values().stream()
                            .limit(2)
                            .toList(),
                    (id, step) -> scratch.add(1, id, step),
                    (id, difference) -> different.add(id));
            scratch.forEachFact(1, comparison::add);
            comparison.finish();
            scratch.forEachRepair(1, (id, step) -> repaired.add(id));

            assertThat(comparison.skipped()).isEqualTo(2);
            assertThat(comparison.compared()).isEqualTo(3);
        }
        assertThat(different).containsExactly("urn:absent", "urn:same", "urn:same/é");
        assertThat(repaired).isEqualTo(different);
        assertThat(directory).doesNotExist();
    }

    private void indexHas(String id, long version) {
        index.put(id, new IndexEntry(id, version, DIGEST, LinkDigests.NO_LINKS));
    }
}
