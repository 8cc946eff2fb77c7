package dev.millrace.annotations.store;

import static dev.millrace.annotations.model.TestDocuments.annotation;
import static org.assertj.core.api.Assertions.assertThat;

import java.time.Instant;
import java.util.List;
import org.jspecify.annotations.Nullable;
import org.junit.jupiter.api.Test;

class AnnotationPrincipalTest {
    private final AnnotationPrincipal owner = new AnnotationPrincipal("ann", "Ann", false, List.of());
    private final AnnotationPrincipal member = new AnnotationPrincipal("bob", "Bob", false, List.of("team"));
    private final AnnotationPrincipal admin = new AnnotationPrincipal("root", "Root", true, List.of());

    @Test
    void aGroupsMembersMayReadButNotChange() {
        assertThat(member.mayRead(stored("box/a", "ann"))).isFalse();
        assertThat(member.mayRead(stored("box/a", "ann").sharedWith(List.of("team"))))
                .isTrue();
        assertThat(member.mayChange("ann")).isFalse();
        assertThat(owner.mayChange("ann")).isTrue();
    }

    @Test
    void anAnnotationWithoutAnOwnerIsForAdministrators() {
        assertThat(owner.mayRead(stored("box/a", null))).isFalse();
        assertThat(admin.mayRead(stored("box/a", null))).isTrue();
    }

    @Test
    void everyoneSeesAContainer() {
        assertThat(member.mayRead(stored("box/", "ann"))).isTrue();
    }

    private static StoredAnnotation stored(String path, @Nullable String owner) {
        return StoredAnnotation.create(path, annotation("'target':'urn:t'"), owner, 1, 1, Instant.EPOCH);
    }
}
