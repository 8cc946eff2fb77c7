package dev.millrace.platform.log;

import java.util.HashSet;
import java.util.Set;
import org.apache.kafka.common.requests.MetadataResponse.PartitionMetadata;
import org.jspecify.annotations.Nullable;

/** Collects the replicas of one partition that know of no later leader than the one asked. See {@link LeaderCall}. */
final class LeaderConfirmations {
    private final ClusterMetadata.PartitionLeadership asked;
    private final Set<Integer> confirmed = new HashSet<>();
    private final Set<Integer> inSync = new HashSet<>();
    private boolean superseded;

    /** @param byAnswering whether the leader's response proves that it still considers itself the leader */
    LeaderConfirmations(ClusterMetadata.PartitionLeadership asked, boolean byAnswering) {
        this.asked = asked;
        if (byAnswering) {
            confirmed.add(asked.leader());
        }
    }

    /**
     * Adds one broker's view of the partition, which is null if the broker does not know the topic yet.
     *
     * @return false if that broker knows of a later leader
     */
    boolean add(int broker, @Nullable PartitionMetadata view) {
        if (view != null && !ClusterMetadata.PartitionLeadership.of(view).allows(asked)) {
            superseded = true;
            return false;
        }
        if (asked.replicas().contains(broker)) {
            confirmed.add(broker);
        }
        if (view != null && ClusterMetadata.PartitionLeadership.of(view).epoch() == asked.epoch()) {
            inSync.addAll(view.inSyncReplicaIds);
        }
        return true;
    }

    boolean isSufficient() {
        boolean allButOne = confirmed.size() >= asked.replicas().size() - 1;
        boolean allInSync = inSync.size() >= 2 && confirmed.containsAll(inSync);
        return !superseded && confirmed.contains(asked.leader()) && (allButOne || allInSync);
    }
}
