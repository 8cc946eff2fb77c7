package dev.millrace.platform.catalogue;

import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.millrace.schemas.json.Json;
import java.util.List;
import org.junit.jupiter.api.Test;

class LargeEntriesTest {
    private final LargeEntries entries = new LargeEntries(500_000);

    private static List<CatalogueLog.CatalogueEntry> put(String key, int chars) {
        return List.of(new CatalogueLog.CatalogueEntry(
                key, Json.object("text", "x".repeat(chars)).bytes()));
    }

    @Test
    void aFullCatalogueRefusesOnlyFurtherLargeEntries() {
        entries.apply("a", put("a", 200_000).get(0).value());
        assertThatThrownBy(() -> entries.check(put("b", 200_000))).hasMessageContaining("no room");
        entries.check(put("a", 200_001));
        entries.check(put("b", 10_000));
        entries.apply("a", null);
        entries.check(put("b", 200_000));
    }
}
