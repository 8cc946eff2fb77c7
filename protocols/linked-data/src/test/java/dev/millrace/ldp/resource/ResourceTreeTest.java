package dev.millrace.ldp.resource;

import static dev.millrace.ldp.rdf.TestGraphs.turtle;
import static dev.millrace.ldp.resource.InMemoryDataset.FORMER_ROOT;
import static dev.millrace.ldp.resource.InMemoryDataset.ROOT;
import static org.assertj.core.api.Assertions.assertThat;

import java.util.ArrayList;
import java.util.List;
import java.util.function.UnaryOperator;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;

class ResourceTreeTest {
    private final InMemoryDataset dataset = new InMemoryDataset();

    @Test
    void anEntityIsAMemberOfTheNearestContainerAboveIt() {
        dataset.put("a", "").put("c/", "").put("c/inner", "").put("no-container/b", "");

        assertThat(members("")).containsExactly("a", "c/", "no-container/b");
        assertThat(members("c/")).containsExactly("c/inner");
    }

    @Test
    void aLargeNestedContainerIsSkipped() {
        dataset.put("c/", "").put("z", "");
        IntStream.range(0, 300).forEach(n -> dataset.put("c/" + n, ""));

        assertThat(members("")).containsExactly("c/", "z");
    }

    @Test
    void anEntityUnderAFormerRootIsServedUnderTheCurrentOne() {
        dataset.putAt(FORMER_ROOT + "a", "<> ex:next <b> .").put("b", "");

        assertThat(members("")).containsExactly("a", "b");
        assertThat(dataset.state("a").clientTriples()).isEqualTo(turtle(ROOT + "a", "<> ex:next <b> ."));
    }

    @Test
    void aLinkIsStoredWithTheIdThatItsTargetHas() {
        ResourceTree tree = dataset.putAt(FORMER_ROOT + "a", "").put("b", "").tree();
        UnaryOperator<String> storedId = tree.storedIdMapper(tree.find(List.of("b")));

        assertThat(storedId.apply(ROOT + "a#part")).isEqualTo(FORMER_ROOT + "a#part");
        assertThat(storedId.apply(ROOT + "unknown")).isEqualTo(ROOT + "unknown");
    }

    @Test
    void theCurrentRootWinsWhenBothHaveAPath() {
        dataset.putAt(FORMER_ROOT + "a", "<> ex:n 1 .").put("a", "<> ex:n 2 .");

        assertThat(members("")).containsExactly("a");
        assertThat(dataset.state("a").clientTriples()).isEqualTo(turtle(ROOT + "a", "<> ex:n 2 ."));
    }

    private List<String> members(String container) {
        ResourceState state = dataset.state(container);
        List<String> paths = new ArrayList<>();
        state.members(state.resource()).forEachRemaining(member -> paths.add(member.path()));
        return paths;
    }
}
