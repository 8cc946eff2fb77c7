package dev.millrace.formats.input;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.ArrayList;
import java.util.List;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;

class ScratchIndexTest {
    @Test
    void anIndexThatHasSpilledToDiskGivesTheSameAnswers() {
        try (ScratchDirectory scratch = new ScratchDirectory()) {
            ScratchIndex index = new ScratchIndex(scratch, 1_000);
            IntStream.range(0, 200).forEach(i -> index.put("k" + i, "é" + i));
            List<String> found = new ArrayList<>();
            index.scan("k1", (key, value) -> found.add(value));
            assertThat(found).hasSize(111).isSorted().startsWith("é1", "é10", "é100");
            assertThat(index.get("k0")).isEqualTo("é0");
            assertThat(index.get("k200")).isNull();
            index.close();
        }
    }
}
