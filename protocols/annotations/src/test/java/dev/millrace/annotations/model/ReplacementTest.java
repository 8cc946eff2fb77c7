package dev.millrace.annotations.model;

import static dev.millrace.annotations.model.TestDocuments.annotation;
import static org.assertj.core.api.Assertions.assertThat;

import java.util.Map;
import org.junit.jupiter.api.Test;

class ReplacementTest {
    @Test
    void aReplacedTargetKeepsItsFragmentAndTheBodyIsUntouched() {
        Replacement.Link link = new Replacement.Link(Role.TARGET, "id", "urn:old");
        Replacement replacement =
                new Replacement(annotation("'body':'urn:old','target':'urn:old#t=1'"), Map.of(link, "urn:new"));

        assertThat(replacement.result()).isEqualTo(annotation("'body':'urn:old','target':'urn:new#t=1'"));
        assertThat(replacement.met()).containsExactly(link);
    }

    @Test
    void twoSourcesCanBeSwapped() {
        Map<Replacement.Link, String> swap = Map.of(
                new Replacement.Link(Role.TARGET, "source", "urn:a"),
                "urn:b",
                new Replacement.Link(Role.TARGET, "source", "urn:b"),
                "urn:a");

        assertThat(new Replacement(annotation("'target':[{'source':'urn:a'},{'source':'urn:b'}]"), swap).result())
                .isEqualTo(annotation("'target':[{'source':'urn:b'},{'source':'urn:a'}]"));
    }
}
