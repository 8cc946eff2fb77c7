package dev.millrace.query.routes;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.millrace.query.read.InMemoryViews;
import dev.millrace.schemas.entity.Entity;
import dev.millrace.schemas.problem.Problem;
import dev.millrace.schemas.stored.Token;
import java.util.ArrayList;
import java.util.Iterator;
import java.util.List;
import org.jspecify.annotations.Nullable;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class TraversalTest {
    private final InMemoryViews views = new InMemoryViews();

    TraversalTest() {
        views.put(
                1, Entity.builder("a:1").refs("p:knows", List.of("b:2", "b:1")).ref("p:likes", "b:1"));
        views.put(1, Entity.builder("a:2").ref("p:knows", "b:1"));
        views.put(2, Entity.builder("a:3").ref("p:knows", "b:1"));
    }

    @ParameterizedTest
    @ValueSource(ints = {1, 2, 3, 100})
    void outgoingRowsComeOnceEachWhateverThePageSize(int pageSize) {
        assertThat(allPages(traversal(null, false, "a:1", "a:none", "a:2"), pageSize))
                .containsExactly("a:1 p:knows b:1", "a:1 p:likes b:1", "a:1 p:knows b:2", "a:2 p:knows b:1");
    }

    @ParameterizedTest
    @ValueSource(ints = {1, 2, 3, 100})
    void incomingRowsComeOnceEachWhateverThePageSize(int pageSize) {
        assertThat(allPages(traversal(null, true, "b:1", "b:2"), pageSize))
                .containsExactly("b:1 p:knows a:1", "b:1 p:likes a:1", "b:1 p:knows a:2", "b:2 p:knows a:1");
    }

    @Test
    void aPredicateAppliesToEveryPage() {
        assertThat(allPages(traversal("p:knows", true, "b:1"), 1))
                .containsExactly("b:1 p:knows a:1", "b:1 p:knows a:2");
        assertThat(allPages(traversal("p:likes", false, "a:1", "a:2"), 1)).containsExactly("a:1 p:likes b:1");
    }

    @Test
    void aTokenKeepsTheOptionsAndDropsFinishedStarts() {
        Traversal first = new Traversal(List.of("a:none", "a:2"), null, false, true, List.of("d1", "d2"), null);

        String token = first.after(rows(first, 1).next()).token();

        assertThat(Traversal.decode(token))
                .isEqualTo(new Traversal(
                        List.of("a:2"),
                        null,
                        false,
                        true,
                        List.of("d1", "d2"),
                        new Traversal.RowKey("b:1", "p:knows")));
        assertThat(Token.decode(token, Token.Kind.QUERY, 0, 0).texts())
                .as("clients may hold tokens across an upgrade")
                .containsExactly("*", "b:1", "p:knows", "d1", "d2", "a:2");
    }

    @Test
    void aTokenThatClaimsMoreDatasetsThanItHasIsRefused() {
        String token = new Token(Token.Kind.QUERY, List.of(0L, 0L, 2L), List.of("*", "b:1", "p:knows", "d1")).encode();

        assertThatThrownBy(() -> Traversal.decode(token))
                .isInstanceOf(Problem.class)
                .hasMessageContaining("malformed");
    }

    private static Traversal traversal(@Nullable String predicate, boolean inverse, String... starts) {
        return new Traversal(List.of(starts), predicate, inverse, false, List.of(), null);
    }

    private Iterator<Traversal.TraversalRow> rows(Traversal traversal, int pageSize) {
        return traversal.rows(views.reads(), InMemoryViews.scope(1), pageSize);
    }

    private List<String> allPages(Traversal traversal, int pageSize) {
        List<String> found = new ArrayList<>();
        Iterator<Traversal.TraversalRow> rows = rows(traversal, pageSize);
        while (rows.hasNext()) {
            Traversal.TraversalRow row = rows.next();
            found.add(traversal.starts().get(row.start()) + " " + row.predicate() + " "
                    + row.subject().id());
            if (found.size() == pageSize) {
                found.addAll(allPages(Traversal.decode(traversal.after(row).token()), pageSize));
                break;
            }
        }
        return found;
    }
}
