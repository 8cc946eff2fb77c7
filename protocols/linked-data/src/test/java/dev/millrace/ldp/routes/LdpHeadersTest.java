package dev.millrace.ldp.routes;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.millrace.formats.rdf.JenaInitializer;
import dev.millrace.ldp.rdf.Terms;
import dev.millrace.ldp.resource.Kind;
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
        Preferences preferences = Preferences.parse(List.of(header.replace("~", Terms.LDP)));

        assertThat(List.of(preferences.minimal(), preferences.containment(), preferences.membership()))
                .containsExactly(minimal, containment, membership);
    }

    @Test
    void onlyLinksToLdpTypesChooseTheInteractionModel() {
        List<String> headers = List.of(
                "<http://example.org/Note>; rel=type, <" + Terms.LDP + "BasicContainer>; rel=next",
                "<" + Terms.LDP + "DirectContainer>; title=\"a, b\"; REL=\"other type\"");

        assertThat(Links.types(headers)).containsExactly(Kind.DIRECT.type());
    }

    @Test
    void contradictoryInteractionModelsAreRefused() {
        List<String> headers =
                List.of(Links.to(Terms.LDP + "NonRDFSource", "type"), Links.to(Terms.LDP + "Container", "type"));

        assertThatThrownBy(() -> Links.types(headers)).hasMessageContaining("exclude each other");
    }

    @ParameterizedTest
    @CsvSource(delimiter = '|', textBlock = """
            my note/1  | my-note-1
            caf%C3%A9  | caf%C3%A9
            100%       | 100
            ..         |
            """)
    void aSlugBecomesAUrlSafeNameOrNone(String slug, @Nullable String name) {
        assertThat(Urls.slug(slug)).isEqualTo(name);
    }
}
