package dev.millrace.annotations.model;

import static dev.millrace.annotations.model.TestDocuments.annotation;
import static org.assertj.core.api.Assertions.assertThat;

import java.util.Map;
import org.junit.jupiter.api.Test;

class LinkReplacementTest {
    @Test
    void aReplacedTargetKeepsItsFragmentAndTheBodyIsUntouched() {
        LinkReplacement.ResourceLink link = new LinkReplacement.ResourceLink(ResourceRole.TARGET, "id", "urn:old");
        LinkReplacement replacement =
                new LinkReplacement(annotation("'body':'urn:old','target':'urn:old#t=1'"), Map.of(link, "urn:new"));

        assertThat(replacement.result()).isEqualTo(annotation("'body':'urn:old','target':'urn:new#t=1'"));
        assertThat(replacement.matched()).containsExactly(link);
    }

    @Test
    void twoSourcesCanBeSwapped() {
        Map<LinkReplacement.ResourceLink, String> swap = Map.of(
                new LinkReplacement.ResourceLink(ResourceRole.TARGET, "source", "urn:a"),
                "urn:b",
                new LinkReplacement.ResourceLink(ResourceRole.TARGET, "source", "urn:b"),
                "urn:a");

        assertThat(new LinkReplacement(annotation("'target':[{'source':'urn:a'},{'source':'urn:b'}]"), swap).result())
                .isEqualTo(annotation("'target':[{'source':'urn:b'},{'source':'urn:a'}]"));
    }
}
