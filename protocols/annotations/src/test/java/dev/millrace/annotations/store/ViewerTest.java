package dev.millrace.annotations.store;

import static dev.millrace.annotations.model.TestDocuments.annotation;
import static org.assertj.core.api.Assertions.assertThat;

import java.time.Instant;
import java.util.List;
import org.jspecify.annotations.Nullable;
import org.junit.jupiter.api.Test;

class ViewerTest {
    private final Viewer owner = new Viewer("ann", "Ann", false, List.of());
    private final Viewer member = new Viewer("bob", "Bob", false, List.of("team"));
    private final Viewer admin = new Viewer("root", "Root", true, List.of());

    @Test
    void aGroupsMembersMayReadButNotChange() {
        assertThat(member.sees(stored("box/a", "ann"))).isFalse();
        assertThat(member.sees(stored("box/a", "ann").sharedWith(List.of("team"))))
                .isTrue();
        assertThat(member.manages("ann")).isFalse();
        assertThat(owner.manages("ann")).isTrue();
    }

    @Test
    void anAnnotationWithoutAnOwnerIsForAdministrators() {
        assertThat(owner.sees(stored("box/a", null))).isFalse();
        assertThat(admin.sees(stored("box/a", null))).isTrue();
    }

    @Test
    void everyoneSeesAContainer() {
        assertThat(member.sees(stored("box/", "ann"))).isTrue();
    }

    private static Stored stored(String path, @Nullable String owner) {
        return Stored.create(path, annotation("'target':'urn:t'"), owner, 1, 1, Instant.EPOCH);
    }
}
