package dev.millrace.platform.log;

import java.util.HashSet;
import java.util.Set;
import org.apache.kafka.common.requests.MetadataResponse.PartitionMetadata;
import org.jspecify.annotations.Nullable;

/** The replicas of one partition that know of no later leader than the one that was asked. See {@link LeaderCall}. */
final class Confirmations {
    private final ClusterMetadata.Leadership asked;
    private final Set<Integer> confirmed = new HashSet<>();
    private final Set<Integer> inSync = new HashSet<>();
    private boolean superseded;

    /** @param byAnswering whether the leader's answer shows that it still takes itself for the leader */
    Confirmations(ClusterMetadata.Leadership asked, boolean byAnswering) {
        this.asked = asked;
        if (byAnswering) {
            confirmed.add(asked.leader());
        }
    }

    /**
     * Takes one broker's view of the partition, which is null if it has not heard of the topic yet.
     *
     * @return false if that broker knows of a later leader
     */
    boolean add(int broker, @Nullable PartitionMetadata view) {
        if (view != null && !ClusterMetadata.Leadership.of(view).allows(asked)) {
            superseded = true;
            return false;
        }
        if (asked.replicas().contains(broker)) {
            confirmed.add(broker);
        }
        if (view != null && ClusterMetadata.Leadership.of(view).epoch() == asked.epoch()) {
            inSync.addAll(view.inSyncReplicaIds);
        }
        return true;
    }

    boolean suffice() {
        boolean allButOne = confirmed.size() >= asked.replicas().size() - 1;
        boolean allInSync = inSync.size() >= 2 && confirmed.containsAll(inSync);
        return !superseded && confirmed.contains(asked.leader()) && (allButOne || allInSync);
    }
}
