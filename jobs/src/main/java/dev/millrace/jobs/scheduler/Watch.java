package dev.millrace.jobs.scheduler;

import dev.millrace.platform.Platform;
import dev.millrace.platform.catalogue.Store;
import dev.millrace.platform.runtime.Threads;
import dev.millrace.sync.log.Tail;
import java.util.Arrays;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Executor;
import java.util.concurrent.TimeUnit;
import org.apache.kafka.common.TopicPartition;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Waits for changes to a dataset, or to any of a store, on the node's shared tail and without a thread. */
final class Watch {
    private static final Logger LOG = LoggerFactory.getLogger(Watch.class);
    private static final Executor LOOKING = Threads.pool("job-watch", 2);
    private static final Executor LATER = CompletableFuture.delayedExecutor(1, TimeUnit.SECONDS, LOOKING);

    private final Platform platform;
    private final Tail tail;
    private final Store store;
    private final String name;
    private final Runnable onChange;
    private List<TopicPartition> partitions = List.of();
    private long[] seen = {};
    private volatile boolean closed;

    /** Reports a change at once, as there may have been one while nobody watched. */
    Watch(Platform platform, Tail tail, Store store, String name, Runnable onChange) {
        this.platform = platform;
        this.tail = tail;
        this.store = store;
        this.name = name;
        this.onChange = onChange;
    }

    void start() {
        LOOKING.execute(this::look);
    }

    private void look() {
        if (closed) {
            return;
        }
        try {
            List<TopicPartition> now = platform.catalogue().stores().datasets(store).stream()
                    .filter(dataset ->
                            name.equals(Trigger.ANY) || dataset.name().equals(name))
                    .flatMap(dataset -> dataset.partitions().stream())
                    .toList();
            long[] ends = now.isEmpty() ? new long[0] : platform.watermarks().ends(now);
            if (!now.equals(partitions) || !Arrays.equals(ends, seen)) {
                partitions = now;
                seen = ends;
                onChange.run();
            }
            if (!now.isEmpty()) {
                var unused = tail.await(now, ends).thenRunAsync(this::look, LOOKING);
                return;
            }
        } catch (RuntimeException e) {
            LOG.debug("Watching a dataset failed, and is tried again: {}", e.toString());
        }
        LATER.execute(this::look);
    }

    void close() {
        closed = true;
    }
}
