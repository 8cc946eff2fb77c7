package dev.millrace.platform.catalogue;

import java.util.List;
import org.jspecify.annotations.Nullable;

/** The catalogue's one fenced writer. */
public interface CatalogueLog {
    /** One key with its JSON, or null to remove it. */
    record Entry(String key, byte @Nullable [] value) {}

    /** Whether the entries were written, and the offset up to which the catalogue must now be read. */
    record Outcome(boolean written, long end) {}

    /** Writes the entries in one transaction if nothing was written beyond the position that they were decided at. */
    Outcome append(long position, List<Entry> entries);
}
