package dev.millrace.ingest.submit;

import static org.assertj.core.api.Assertions.assertThat;

import dev.millrace.ingest.core.EntityChange;
import dev.millrace.ingest.core.EntityKey;
import dev.millrace.platform.runtime.Spool;
import dev.millrace.platform.runtime.SpoolFactory;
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
        spool = new SpoolFactory(directory, 64 << 20).create();
    }

    @AfterEach
    void close() {
        spool.close();
    }

    @Test
    void contentAndBareConditionsSurviveARoundTrip() {
        Entity linked =
                Entity.builder("urn:é").ref(Vocabulary.WOD_SAME_AS, "urn:b").build();
        List<EntityChange> changes = List.of(
                new EntityChange(new EntityKey(2, "urn:é"), 7, EntityChange.EncodedContent.of(linked)),
                new EntityChange(new EntityKey(3, "urn:c"), EntityChange.LIVE, null));
        assertThat(roundTrip(changes)).usingRecursiveComparison().isEqualTo(List.of(changes));
    }

    @Test
    void aLongRequestIsReadInBoundedStepsInOrder() {
        List<EntityChange> changes = IntStream.range(0, 2_001)
                .mapToObj(i -> new EntityChange(new EntityKey(2, "urn:" + i), i, null))
                .toList();
        assertThat(roundTrip(changes))
                .containsExactly(
                        changes.subList(0, 1_000), changes.subList(1_000, 2_000), changes.subList(2_000, 2_001));
    }

    private List<List<EntityChange>> roundTrip(List<EntityChange> changes) {
        ChangeCodec codec = new ChangeCodec(spool);
        changes.forEach(codec::add);
        codec.flush();
        List<List<EntityChange>> steps = new ArrayList<>();
        ChangeCodec.read(spool, steps::add);
        return steps;
    }
}
