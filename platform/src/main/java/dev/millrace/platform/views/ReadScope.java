package dev.millrace.platform.views;

import dev.millrace.platform.catalogue.Dataset;
import dev.millrace.platform.catalogue.Store;
import dev.millrace.platform.log.ReadBarrier;
import java.util.Arrays;
import java.util.List;
import org.apache.kafka.common.TopicPartition;

/**
 * What one read may see, and how fresh it must be.
 *
 * @param datasets ids in ascending order, which is the order of creation and of merging
 */
public record ReadScope(List<Store> stores, long[] datasets, ReadBarrier barrier) {
    public static ReadScope of(Store store, Dataset dataset, ReadBarrier ends) {
        return new ReadScope(List.of(store), new long[] {dataset.id()}, ends);
    }

    public boolean includes(long dataset) {
        return Arrays.binarySearch(datasets, dataset) >= 0;
    }

    /** The offset that a shard must have reached for this read. */
    public long offsetOf(TopicPartition partition) {
        long offset = 0;
        for (Store store : stores) {
            offset = Math.max(offset, barrier.offsetOf(partition, store.id()));
        }
        return offset;
    }
}
