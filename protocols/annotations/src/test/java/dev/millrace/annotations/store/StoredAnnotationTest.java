package dev.millrace.annotations.store;

import static dev.millrace.annotations.model.TestDocuments.annotation;
import static org.assertj.core.api.Assertions.assertThat;

import dev.millrace.schemas.problem.Limits;
import dev.millrace.schemas.stored.Part;
import dev.millrace.schemas.wire.Encoded;
import java.time.Instant;
import java.util.List;
import org.junit.jupiter.api.Test;

class StoredAnnotationTest {
    private static final Instant NOW = Instant.parse("2026-01-31T12:00:00Z");

    private final StoredAnnotation stored =
            StoredAnnotation.create("box/a", annotation("'target':'urn:t#xywh=1,2,3,4'"), "ann", 1, 1, NOW);

    @Test
    void itIsReadBackFromItsEntity() {
        StoredAnnotation shared = stored.sharedWith(List.of("team"));

        assertThat(roundTrip(shared)).isEqualTo(shared);
    }

    @Test
    void anAnnotationWithoutAnOwnerStoresNone() {
        StoredAnnotation unowned = StoredAnnotation.create("box/b", stored.document(), null, 1, 1, NOW);

        assertThat(unowned.entity(Limits.DEFAULT).get(AnnotationIds.OWNER)).isNull();
        assertThat(roundTrip(unowned).owner()).isNull();
    }

    @Test
    void positionsIncreaseEvenIfTheClockGoesBack() {
        assertThat(StoredAnnotation.create("box/b", stored.document(), null, 1, 1, NOW.minusSeconds(60))
                        .position())
                .isGreaterThan(stored.position());
    }

    @Test
    void onlyAChangedDocumentIsANewRevision() {
        Instant later = NOW.plusSeconds(1);
        StoredAnnotation revised = stored.revise(annotation("'target':'urn:other'"), later);

        assertThat(stored.revise(stored.document(), later)).isEqualTo(stored);
        assertThat(stored.sharedWith(List.of("team")).tag()).isEqualTo(stored.tag());
        assertThat(revised.tag()).isNotEqualTo(stored.tag());
        assertThat(revised.revision()).isEqualTo(2);
        assertThat(revised.revised()).isEqualTo(later);
        assertThat(revised.position()).isEqualTo(stored.position());
    }

    private static StoredAnnotation roundTrip(StoredAnnotation annotation) {
        return StoredAnnotation.read(new Part(1, 1, Encoded.of(annotation.entity(Limits.DEFAULT))));
    }
}
