package dev.millrace.ldp.routes;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.millrace.formats.rdf.JenaInitializer;
import dev.millrace.ldp.rdf.LdpTerms;
import dev.millrace.ldp.resource.InteractionModel;
import java.util.List;
import org.jspecify.annotations.Nullable;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** {@code Prefer}, {@code Link} and {@code Slug}. */
class LdpHeadersTest {
    @BeforeAll
    static void initializeJena() {
        JenaInitializer.ensureInitialized();
    }

    @ParameterizedTest
    @CsvSource(delimiter = '|', textBlock = """
            return=minimal; omit="~PreferContainment"                                  | true | true  | true
            return=representation; omit="~PreferContainment"                           | true | false | true
            return=representation; include="~PreferMinimalContainer"                   | true | false | false
            return=representation; include="~PreferEmptyContainer ~PreferMembership"   | true | false | true
            """)
    void preferSelectsThePartsOfAContainer(String header, boolean minimal, boolean containment, boolean membership) {
        ContainerPreferences preferences = ContainerPreferences.parse(List.of(header.replace("~", LdpTerms.LDP)));

        assertThat(List.of(preferences.minimal(), preferences.containment(), preferences.membership()))
                .containsExactly(minimal, containment, membership);
    }

    @Test
    void onlyLinksToLdpTypesChooseTheInteractionModel() {
        List<String> headers = List.of(
                "<http://example.org/Note>; rel=type, <" + LdpTerms.LDP + "BasicContainer>; rel=next",
                "<" + LdpTerms.LDP + "DirectContainer>; title=\"a, b\"; REL=\"other type\"");

        assertThat(LinkHeaders.requestedTypes(headers)).containsExactly(InteractionModel.DIRECT_CONTAINER.type());
    }

    @Test
    void contradictoryInteractionModelsAreRefused() {
        List<String> headers = List.of(
                LinkHeaders.format(LdpTerms.LDP + "NonRDFSource", "type"),
                LinkHeaders.format(LdpTerms.LDP + "Container", "type"));

        assertThatThrownBy(() -> LinkHeaders.requestedTypes(headers)).hasMessageContaining("exclude each other");
    }

    @ParameterizedTest
    @CsvSource(delimiter = '|', textBlock = """
            my note/1  | my-note-1
            caf%C3%A9  | caf%C3%A9
            100%       | 100
            ..         |
            """)
    void aSlugBecomesAUrlSafeNameOrNone(String slug, @Nullable String name) {
        assertThat(ResourcePaths.slug(slug)).isEqualTo(name);
    }
}
