package dev.millrace.platform.views;

import com.fasterxml.jackson.annotation.JsonProperty;
import java.util.Arrays;

/**
 * The bounds of one read of a shard.
 *
 * @param position the offset up to which the shard must have applied its partition
 * @param datasets the ids of the only datasets that the read may see, in ascending order
 */
public record ShardScope(
        @JsonProperty("position") long position,
        @JsonProperty("datasets") long[] datasets) {
    public boolean includes(long dataset) {
        return Arrays.binarySearch(datasets, dataset) >= 0;
    }
}
