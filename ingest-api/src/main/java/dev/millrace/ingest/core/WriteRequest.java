package dev.millrace.ingest.core;

import com.fasterxml.jackson.annotation.JsonInclude;
import com.fasterxml.jackson.annotation.JsonProperty;
import dev.millrace.schemas.wire.Rendering;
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
 * @param job null unless a job writes
 * @param readAs the name of the {@link Rendering.Format} in which the client may have read the entities, if that can be lossy
 */
public record WriteRequest(
        @JsonProperty("store") long store,
        @JsonProperty("datasets") List<Long> datasets,
        @JsonProperty("conditional") boolean conditional,
        @JsonProperty("clears") List<PrefixClear> clears,
        @JsonProperty("sync") @Nullable FullSyncStep sync,
        @JsonProperty("transaction") @Nullable String transaction,
        @JsonProperty("expectedNotes") Map<String, String> expectedNotes,
        @JsonProperty("notes") Map<String, String> notes,

        @JsonProperty("job") @JsonInclude(JsonInclude.Include.NON_NULL) @Nullable
        JobWrite job,

        @JsonProperty("readAs") @JsonInclude(JsonInclude.Include.NON_NULL) @Nullable
        String readAs) {

    /** How the wire format spells an absent note in {@link #expectedNotes} and {@link #notes}. */
    public static final String NO_NOTE = "";

    static @Nullable String fromWire(String note) {
        return note.equals(NO_NOTE) ? null : note;
    }

    /** Deletes every live entity of a dataset whose id starts with the prefix. */
    public record PrefixClear(
            @JsonProperty("dataset") long dataset,
            @JsonProperty("prefix") String prefix) {}

    /**
     * The full sync that this request belongs to, and whether the request starts or ends it.
     *
     * @param maxDeleted the percentage of the entities that its end may delete, or null for all
     */
    public record FullSyncStep(
            @JsonProperty("dataset") long dataset,
            @JsonProperty("id") String id,
            @JsonProperty("start") boolean start,
            @JsonProperty("end") boolean end,

            @JsonProperty("maxDeleted") @JsonInclude(JsonInclude.Include.NON_NULL) @Nullable
            Double maxDeleted) {}

    /**
     * The job that writes, and how its entities meet the current ones; see {@link CopyRule}.
     *
     * @param job names it among the jobs of all hubs
     * @param source the dataset from which it copies versions with their origins, or null if it has none to give
     * @param twoWay whether that dataset also gets copies from this one. A full sync then deletes nothing.
     * @param overwrite whether its copies also replace later versions
     * @param force whether they do so even if they came from this dataset. Around a ring, that would never end.
     * @param ownSync whether its full sync is one of its own, which deletes only what it has written
     */
    public record JobWrite(
            @JsonProperty("job") String job,
            @JsonProperty("source") @Nullable String source,
            @JsonProperty("twoWay") boolean twoWay,
            @JsonProperty("overwrite") boolean overwrite,
            @JsonProperty("force") boolean force,
            @JsonProperty("ownSync") boolean ownSync) {}

    /** Whether a writer of release 1.0, which skips what it does not know, could delete or replace too much. */
    public boolean needsCheckedWriter() {
        return (sync != null && (sync.maxDeleted != null || (job != null && (job.ownSync || job.twoWay))))
                || (job != null && job.source != null && !job.overwrite);
    }
}
