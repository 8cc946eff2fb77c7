package dev.millrace.platform.views;

import com.fasterxml.jackson.annotation.JsonInclude;
import com.fasterxml.jackson.annotation.JsonProperty;
import java.util.Arrays;
import org.jspecify.annotations.Nullable;

/**
 * The bounds of one read of a shard.
 *
 * @param position the offset up to which the shard must have applied its partition
 * @param datasets the ids of the only datasets that the read may see, in ascending order
 * @param maxBytes the size at which the shard should cut its answer short, as {@link SubjectShard} describes; null for none.
 *     Release 1.0 neither sends nor heeds it.
 */
public record ShardScope(
        @JsonProperty("position") long position,
        @JsonProperty("datasets") long[] datasets,

        @JsonProperty("maxBytes") @JsonInclude(JsonInclude.Include.NON_NULL) @Nullable
        Integer maxBytes) {
    public ShardScope(long position, long[] datasets) {
        this(position, datasets, null);
    }

    public ShardScope limitedTo(int bytes) {
        return new ShardScope(position, datasets, bytes);
    }

    public boolean includes(long dataset) {
        return Arrays.binarySearch(datasets, dataset) >= 0;
    }
}
