package dev.millrace.ingest.writer;

import static org.assertj.core.api.Assertions.assertThat;

import dev.millrace.ingest.core.EntityKey;
import dev.millrace.ingest.core.EntityState;
import dev.millrace.ingest.core.WriterIndex;
import dev.millrace.platform.cache.RocksWriteBatch;
import dev.millrace.schemas.wire.Encoded;
import java.nio.file.Path;
import java.util.Collections;
import java.util.List;
import java.util.Map;
import java.util.stream.IntStream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class RocksWriterIndexTest {

    private static final long DATASET = 2;
    private static final EntityKey KEY = new EntityKey(DATASET, "urn:a");

    private RocksWriterIndex index;

    @BeforeEach
    void open(@TempDir Path directory) {
        index = new RocksWriterIndex(directory, () -> {});
    }

    @AfterEach
    void close() {
        index.close();
    }

    @Test
    void stagingInvalidatesOnlyTheCheckpointOfItsOwnSection() {
        var checkpoint = new RocksWriterIndex.IndexCheckpoint(new long[] {4, 5}, 6);
        index.write(RocksWriterIndex.put(
                RocksWriterIndex.put(new RocksWriteBatch(), DATASET, checkpoint), RocksWriterIndex.NOTES, checkpoint));
        index.stage(Map.of(KEY, entry(List.of())), Map.of());
        assertThat(index.checkpoint(DATASET)).isNull();
        assertThat(index.checkpoint(RocksWriterIndex.NOTES).offsets()).containsExactly(4, 5);
        assertThat(index.takeStaged()).containsExactly(DATASET);
    }

    @Test
    void anEntryWithALongListOfLinksIsReadBackAndScannedOnce() {
        List<String> links =
                IntStream.range(0, 1_000).mapToObj(i -> "urn:target:" + i).toList();
        index.stage(Map.of(KEY, entry(links)), Map.of());
        assertThat(index.scan(DATASET, "urn:", WriterIndex.SCAN_START, 10))
                .singleElement()
                .satisfies(found -> {
                    assertThat(found.getValue().version()).isEqualTo(300);
                    assertThat(found.getValue().deleted()).isTrue();
                    assertThat(found.getValue().links().get()).isEqualTo(links);
                });
    }

    @Test
    void aNullValueRemovesANote() {
        index.stage(Map.of(), Map.of("n/1", "a", "n/2", "b"));
        index.stage(Map.of(), Collections.singletonMap("n/1", null));
        assertThat(index.note("n/1")).isNull();
        assertThat(index.notes("n/", WriterIndex.SCAN_START, 10)).containsExactly(Map.entry("n/2", "b"));
    }

    private static EntityState entry(List<String> links) {
        return new EntityState(
                300, true, new byte[Encoded.DIGEST_BYTES], 6, 7, new byte[] {1, 2}, () -> links, () -> null);
    }
}
