package dev.millrace.platform.cluster;

/** A partition is not served here, or no longer. The call had no effect, and {@link Placement} tries it elsewhere. */
public final class Moved extends RuntimeException {
    private static final long serialVersionUID = 1L;

    public Moved() {
        super(null, null, false, false);
    }
}
