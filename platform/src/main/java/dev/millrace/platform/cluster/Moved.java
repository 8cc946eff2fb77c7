package dev.millrace.platform.cluster;

/** This node does not own the partition. The call had no effect, and {@link Placement} retries it on the owner. */
public final class Moved extends RuntimeException {
    private static final long serialVersionUID = 1L;

    public Moved() {
        super(null, null, false, false);
    }
}
