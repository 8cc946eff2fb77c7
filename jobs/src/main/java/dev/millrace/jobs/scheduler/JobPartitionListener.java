package dev.millrace.jobs.scheduler;

/**
 * A bean of this type is told which {@linkplain JobPartitions job partitions} this node owns. That lets other work which needs
 * a single node use the scheduler's consumer group.
 *
 * <p>The methods run on the group member's thread and must return quickly. Ownership is not a lock: a paused node learns
 * late that it has lost a partition.
 */
public interface JobPartitionListener {
    void onPartitionAssigned(int partition);

    void onPartitionRevoked(int partition);
}
