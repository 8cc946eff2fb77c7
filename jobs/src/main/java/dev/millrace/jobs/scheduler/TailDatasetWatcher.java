package dev.millrace.jobs.scheduler;

import dev.millrace.jobs.stage.JobAccess;
import dev.millrace.platform.catalogue.Catalogue;
import dev.millrace.platform.catalogue.Store;
import dev.millrace.platform.log.Watermarks;
import dev.millrace.platform.runtime.Threads;
import dev.millrace.sync.log.TailReader;
import java.util.Arrays;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Executor;
import java.util.concurrent.TimeUnit;
import org.apache.kafka.common.TopicPartition;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Waits for changes on the node's shared tail consumer, so that a watch needs no thread of its own. */
public final class TailDatasetWatcher implements DatasetWatcher {
    private static final Logger LOG = LoggerFactory.getLogger(TailDatasetWatcher.class);

    private final Catalogue catalogue;
    private final Watermarks watermarks;
    private final TailReader tail;
    private final Executor executor = Threads.pool("job-watch", 2);
    private final Executor retryExecutor = CompletableFuture.delayedExecutor(1, TimeUnit.SECONDS, executor);

    public TailDatasetWatcher(Catalogue catalogue, Watermarks watermarks, TailReader tail) {
        this.catalogue = catalogue;
        this.watermarks = watermarks;
        this.tail = tail;
    }

    @Override
    public DatasetWatch watch(Store store, String dataset, Runnable listener) {
        TailWatch watch = new TailWatch(store, dataset, listener);
        executor.execute(watch::poll);
        return watch;
    }

    private final class TailWatch implements DatasetWatch {
        private final Store store;
        private final String name;
        private final Runnable listener;
        private List<TopicPartition> seenPartitions = List.of();
        /** No dataset has such ends, so the first poll is a change. */
        private long[] seenEnds = {-1};

        private volatile boolean cancelled;

        TailWatch(Store store, String name, Runnable listener) {
            this.store = store;
            this.name = name;
            this.listener = listener;
        }

        void poll() {
            if (cancelled) {
                return;
            }
            try {
                List<TopicPartition> partitions = catalogue.stores().datasets(store).stream()
                        .filter(dataset -> name.equals(JobAccess.ALL_DATASETS)
                                || dataset.name().equals(name))
                        .flatMap(dataset -> dataset.partitions().stream())
                        .toList();
                long[] ends = partitions.isEmpty() ? new long[0] : watermarks.endOffsets(partitions);
                if (!partitions.equals(seenPartitions) || !Arrays.equals(ends, seenEnds)) {
                    seenPartitions = partitions;
                    seenEnds = ends;
                    listener.run();
                }
                if (!partitions.isEmpty()) {
                    var unused = tail.await(partitions, ends).thenRunAsync(this::poll, executor);
                    return;
                }
            } catch (RuntimeException e) {
                LOG.debug("Watching a dataset failed, and is tried again: {}", e.toString());
            }
            retryExecutor.execute(this::poll);
        }

        @Override
        public void cancel() {
            cancelled = true;
        }
    }
}
