package dev.millrace.platform.cluster;

import java.util.Collection;
import java.util.List;
import java.util.Set;
import java.util.stream.Collectors;

/**
 * Decides from all nodes' reports which nodes give up a role. Every node comes to the same result, and of the nodes that
 * have a role at least one keeps it.
 */
final class WithdrawalRule {
    private final Collection<NodeReport> nodes;

    WithdrawalRule(Collection<NodeReport> nodes) {
        this.nodes = nodes;
    }

    /** Whether another node with the role is more reachable, so that some caller would gain if this one withdrew. */
    boolean shouldWithdraw(NodeReport node, String role) {
        Set<String> own = complaints(node);
        return nodes.stream().filter(other -> other.roles().contains(role)).anyMatch(other -> {
            Set<String> its = complaints(other);
            return !its.containsAll(own)
                    && (its.size() < own.size()
                            || (its.size() == own.size() && other.url().compareTo(node.url()) < 0));
        });
    }

    /** The nodes that cannot reach this one, without those that are cut off from more nodes themselves. */
    private Set<String> complaints(NodeReport node) {
        int own = complainants(node).size();
        return complainants(node).stream()
                .filter(other -> complainants(other).size() <= own)
                .map(NodeReport::url)
                .collect(Collectors.toSet());
    }

    private List<NodeReport> complainants(NodeReport node) {
        return nodes.stream()
                .filter(other -> other.unreachable().contains(node.url()))
                .toList();
    }
}
