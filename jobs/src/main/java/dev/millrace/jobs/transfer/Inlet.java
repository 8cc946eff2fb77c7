package dev.millrace.jobs.transfer;

import dev.millrace.schemas.wire.Encoded;
import java.util.function.Consumer;

/** A source, read a page at a time. */
interface Inlet {
    /** What must be the same for a token to be used again. */
    String identity();

    /**
     * Gives the entities of the page after a token, or of the first for the empty string.
     *
     * @param onReset runs first if the source starts over, and wants the sink's content replaced
     */
    Intake read(String token, Consumer<Encoded> entities, Runnable onReset);

    /**
     * What a page said about the rest.
     *
     * @param token where to go on
     * @param last whether the source has been read to its end
     */
    record Intake(String token, boolean last) {}
}
