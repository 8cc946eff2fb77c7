package dev.millrace.platform.cluster;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.List;
import java.util.Set;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;

class WithdrawalRuleTest {
    private static NodeReport node(String url, String... unreachable) {
        return new NodeReport(url, Set.of("ingest"), Set.of(unreachable));
    }

    private static List<String> withdrawn(NodeReport... nodes) {
        WithdrawalRule rule = new WithdrawalRule(List.of(nodes));
        return Stream.of(nodes)
                .filter(node -> node.roles().contains("ingest") && rule.shouldWithdraw(node, "ingest"))
                .map(NodeReport::url)
                .toList();
    }

    @Test
    void aNodeThatCannotBeCalledWithdraws() {
        assertThat(withdrawn(node("a"), node("b", "a"))).containsExactly("a");
    }

    @Test
    void anIsolatedNodeWithdrawsThoughItBlamesTheOthers() {
        assertThat(withdrawn(node("a", "b", "c"), node("b", "a"), node("c", "a")))
                .containsExactly("a");
    }

    @Test
    void ofTwoThatCannotReachEachOtherOneWithdraws() {
        assertThat(withdrawn(node("a", "b"), node("b", "a"))).containsExactly("b");
    }

    @Test
    void nobodyWithdrawsIfNoCallerWouldGain() {
        NodeReport gateway = new NodeReport("g", Set.of("query"), Set.of("a", "b"));
        assertThat(withdrawn(node("a"), node("b"), gateway)).isEmpty();
    }

    @Test
    void whicheverLinksAmongFourNodesAreCutOneNodeKeepsTheRole() {
        List<String> urls = List.of("a", "b", "c", "d");
        for (int cuts = 0; cuts < 1 << 16; cuts++) {
            // A node has no link to itself.
            if ((cuts & 0x8421) != 0) {
                continue;
            }
            NodeReport[] nodes = new NodeReport[4];
            for (int from = 0; from < 4; from++) {
                int row = cuts >> (4 * from);
                nodes[from] = node(
                        urls.get(from),
                        urls.stream()
                                .filter(to -> ((row >> urls.indexOf(to)) & 1) == 1)
                                .toArray(String[]::new));
            }
            assertThat(withdrawn(nodes)).as("cuts %s", cuts).hasSizeLessThan(4);
        }
    }
}
