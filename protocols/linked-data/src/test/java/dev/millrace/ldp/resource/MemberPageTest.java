package dev.millrace.ldp.resource;

import static dev.millrace.ldp.resource.InMemoryDataset.ROOT;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.millrace.ldp.rdf.LdpTerms;
import dev.millrace.ldp.rdf.TripleSets;
import java.util.List;
import org.apache.jena.graph.Node;
import org.jspecify.annotations.Nullable;
import org.junit.jupiter.api.Test;

class MemberPageTest {
    private final InMemoryDataset dataset = new InMemoryDataset()
            .put("c/", "")
            .put("c/a", "<> ex:n 10 .")
            .put("c/b", "<> a ex:Note; ex:n 9 .")
            .put("c/c", "")
            .put("c/d", "<> a ex:Note; ex:n 11 .");

    @Test
    void pagesLinkBothWaysAndAFullLastPageHasNoNext() {
        MemberPage first = page(null, false);
        MemberPage second = page(first.next(), false);

        assertThat(members(first)).containsExactly("a", "b");
        assertThat(members(second)).containsExactly("c", "d");
        assertThat(first.previous()).isNull();
        assertThat(second.next()).isNull();
        assertThat(members(page(second.previous(), true))).containsExactly("a", "b");
    }

    @Test
    void sortedPagesAscendByValueWithMissingValuesFirst() {
        dataset.put("c/", "<> ldp:containerSortPredicates (ex:n) .");
        MemberPage first = page(null, false);

        assertThat(members(first)).containsExactly("c", "b");
        assertThat(members(page(first.next(), false))).containsExactly("a", "d");
    }

    @Test
    void aTokenKeepsItsOrderAfterTheContainerChangesIt() {
        dataset.put("c/", "<> ldp:containerSortPredicates (ex:n) .");
        String token = page(null, false).next().token();
        dataset.put("c/", "");

        assertThat(members(page(MemberCursor.parse(token, dataset.state("c/").resource()), false)))
                .containsExactly("a", "d");
    }

    @Test
    void aTokenOfAnotherContainerIsRefused() {
        String token = page(null, false).next().token();
        LdpResource other = dataset.put("other/", "").state("other/").resource();

        assertThatThrownBy(() -> MemberCursor.parse(token, other)).hasMessageContaining("is no page of this container");
    }

    @Test
    void aTypeFiltersTheMembers() {
        assertThat(members(page(null, false, LdpTerms.iri("http://example.org/Note"))))
                .containsExactly("b", "d");
    }

    private MemberPage page(@Nullable MemberCursor from, boolean backwards, Node... types) {
        ResourceState state = dataset.state("c/");
        return MemberPage.of(
                state,
                state.memberPatterns(true, false, false),
                new MemberPage.MemberPageRequest(from, backwards, 2, List.of(types), List.of()));
    }

    private static List<String> members(MemberPage page) {
        return TripleSets.objects(page.triples(), LdpTerms.iri(ROOT + "c/"), LdpTerms.CONTAINS).stream()
                .map(member -> member.getURI().substring((ROOT + "c/").length()))
                .toList();
    }
}
