package dev.millrace.ingest.write;

import static org.assertj.core.api.Assertions.assertThat;

import dev.millrace.ingest.core.Change;
import dev.millrace.ingest.core.EntityKey;
import dev.millrace.platform.runtime.Spool;
import dev.millrace.platform.runtime.Spools;
import dev.millrace.schemas.entity.Entity;
import dev.millrace.schemas.entity.Vocabulary;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.IntStream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class ChangeCodecTest {

    private Spool spool;

    @BeforeEach
    void open(@TempDir Path directory) {
        spool = new Spools(directory).create();
    }

    @AfterEach
    void close() {
        spool.close();
    }

    @Test
    void contentAndBareConditionsSurviveARoundTrip() {
        Entity linked =
                Entity.builder("urn:é").ref(Vocabulary.WOD_SAME_AS, "urn:b").build();
        List<Change> changes = List.of(
                new Change(new EntityKey(2, "urn:é"), 7, Change.Content.of(linked)),
                new Change(new EntityKey(3, "urn:c"), Change.LIVE, null));
        assertThat(roundTrip(changes)).usingRecursiveComparison().isEqualTo(List.of(changes));
    }

    @Test
    void aLongRequestIsReadInBoundedStepsInOrder() {
        List<Change> changes = IntStream.range(0, 2_001)
                .mapToObj(i -> new Change(new EntityKey(2, "urn:" + i), i, null))
                .toList();
        assertThat(roundTrip(changes))
                .containsExactly(
                        changes.subList(0, 1_000), changes.subList(1_000, 2_000), changes.subList(2_000, 2_001));
    }

    private List<List<Change>> roundTrip(List<Change> changes) {
        ChangeCodec codec = new ChangeCodec(spool);
        changes.forEach(codec::add);
        codec.flush();
        List<List<Change>> steps = new ArrayList<>();
        ChangeCodec.read(spool, steps::add);
        return steps;
    }
}
