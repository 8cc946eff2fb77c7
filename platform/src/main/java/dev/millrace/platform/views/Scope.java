package dev.millrace.platform.views;

import dev.millrace.platform.catalogue.Dataset;
import dev.millrace.platform.catalogue.Store;
import dev.millrace.platform.log.Ends;
import java.util.Arrays;
import java.util.List;
import org.apache.kafka.common.TopicPartition;

/**
 * What one read may see, and how fresh it must be.
 *
 * @param datasets ids in ascending order, which is the order of creation and of merging
 */
public record Scope(List<Store> stores, long[] datasets, Ends ends) {
    public static Scope of(Store store, Dataset dataset, Ends ends) {
        return new Scope(List.of(store), new long[] {dataset.id()}, ends);
    }

    public boolean includes(long dataset) {
        return Arrays.binarySearch(datasets, dataset) >= 0;
    }

    public Within within(TopicPartition partition) {
        return new Within(ends.of(partition), datasets);
    }
}
