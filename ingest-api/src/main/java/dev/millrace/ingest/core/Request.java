package dev.millrace.ingest.core;

import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/**
 * One atomic write to one store, apart from its {@link Change}s.
 *
 * @param datasets every dataset that it touches
 * @param conditional whether any change has a condition
 * @param clears applied before the changes
 * @param transaction an id under which the outcome is remembered, and repeated if it comes again
 * @param expectedNotes notes that must have these values; the empty string stands for none
 * @param notes notes to write in the same Kafka transaction; the empty string removes one
 */
public record Request(
        long store,
        List<Long> datasets,
        boolean conditional,
        List<Clear> clears,
        @Nullable SyncStep sync,
        @Nullable String transaction,
        Map<String, String> expectedNotes,
        Map<String, String> notes) {

    /** Deletes every live entity of a dataset whose id starts with the prefix. */
    public record Clear(long dataset, String prefix) {}

    /** This request's place in a full sync. */
    public record SyncStep(long dataset, String id, boolean start, boolean end) {}
}
