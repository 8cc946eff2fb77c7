package dev.millrace.ingest.core;

import com.fasterxml.jackson.annotation.JsonProperty;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/**
 * One atomic write to one store, without its {@link EntityChange}s, which are streamed separately.
 *
 * @param datasets every dataset that it touches
 * @param conditional whether any change has a condition
 * @param clears applied before the changes
 * @param transaction an idempotency key, as {@link WriterNotes#ownedName} makes it: the outcome is saved under it, and returned again if the request is retried
 * @param expectedNotes notes that must have these values, or be absent if the value is {@link #NO_NOTE}
 * @param notes notes to write in the same Kafka transaction; {@link #NO_NOTE} removes one
 */
public record WriteRequest(
        @JsonProperty("store") long store,
        @JsonProperty("datasets") List<Long> datasets,
        @JsonProperty("conditional") boolean conditional,
        @JsonProperty("clears") List<PrefixClear> clears,
        @JsonProperty("sync") @Nullable FullSyncStep sync,
        @JsonProperty("transaction") @Nullable String transaction,
        @JsonProperty("expectedNotes") Map<String, String> expectedNotes,
        @JsonProperty("notes") Map<String, String> notes) {

    /** How the wire format spells an absent note in {@link #expectedNotes} and {@link #notes}. */
    public static final String NO_NOTE = "";

    static @Nullable String fromWire(String note) {
        return note.equals(NO_NOTE) ? null : note;
    }

    /** Deletes every live entity of a dataset whose id starts with the prefix. */
    public record PrefixClear(
            @JsonProperty("dataset") long dataset,
            @JsonProperty("prefix") String prefix) {}

    /** The full sync that this request belongs to, and whether the request starts or ends it. */
    public record FullSyncStep(
            @JsonProperty("dataset") long dataset,
            @JsonProperty("id") String id,
            @JsonProperty("start") boolean start,
            @JsonProperty("end") boolean end) {}
}
