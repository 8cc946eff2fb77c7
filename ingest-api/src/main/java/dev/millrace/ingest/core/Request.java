package dev.millrace.ingest.core;

import com.fasterxml.jackson.annotation.JsonProperty;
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
        @JsonProperty("store") long store,
        @JsonProperty("datasets") List<Long> datasets,
        @JsonProperty("conditional") boolean conditional,
        @JsonProperty("clears") List<Clear> clears,
        @JsonProperty("sync") @Nullable SyncStep sync,
        @JsonProperty("transaction") @Nullable String transaction,
        @JsonProperty("expectedNotes") Map<String, String> expectedNotes,
        @JsonProperty("notes") Map<String, String> notes) {

    /** How the wire format spells an absent note in {@link #expectedNotes} and {@link #notes}. */
    public static final String NO_NOTE = "";

    /** Deletes every live entity of a dataset whose id starts with the prefix. */
    public record Clear(
            @JsonProperty("dataset") long dataset,
            @JsonProperty("prefix") String prefix) {}

    /** This request's place in a full sync. */
    public record SyncStep(
            @JsonProperty("dataset") long dataset,
            @JsonProperty("id") String id,
            @JsonProperty("start") boolean start,
            @JsonProperty("end") boolean end) {}
}
