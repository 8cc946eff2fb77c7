package dev.millrace.platform.cluster;

/** This node does not own the partition. The call had no effect, and {@link Placement} retries it on the owner. */
public final class PartitionMovedException extends RuntimeException {
    private static final long serialVersionUID = 1L;

    public PartitionMovedException() {
        super(null, null, false, false);
    }
}
