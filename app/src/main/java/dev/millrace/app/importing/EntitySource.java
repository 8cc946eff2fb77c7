package dev.millrace.app.importing;

import dev.millrace.schemas.entity.Entity;
import java.io.IOException;
import java.util.function.Consumer;

/** The entities of a file. Each reading gives the same ones, or throws the same {@link Problem}. */
interface EntitySource {
    /** The first reading, which finds every fault. It may give entities that {@link #read} leaves out. */
    default void check(Consumer<Entity> sink) throws IOException {
        read(sink);
    }

    void read(Consumer<Entity> sink) throws IOException;

    /** How many of the checked entities {@link #read} leaves out, and how many records gave none. */
    default Skipped skipped() {
        return new Skipped(0, 0);
    }

    /** Records that are not imported: those whose id another has, and those with none. */
    record Skipped(long repeated, long empty) {}
}
