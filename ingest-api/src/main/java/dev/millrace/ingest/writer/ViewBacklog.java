package dev.millrace.ingest.writer;

import dev.millrace.platform.log.HubTopics;
import dev.millrace.platform.runtime.Deadline;
import dev.millrace.platform.runtime.Threads;
import dev.millrace.platform.views.ShardScope;
import dev.millrace.platform.views.ViewShards;
import java.time.Duration;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Executor;
import java.util.function.BiConsumer;
import org.apache.kafka.common.TopicPartition;
import org.jspecify.annotations.Nullable;

/**
 * How much of what this node's writers have committed the views have yet to apply. Writers are faster than the views, and
 * all stores share the journal, so without a limit one store's load would delay the reads of the others.
 *
 * <p>Writes do not depend on the views: while those fail or are very slow, nothing is held back.
 */
public final class ViewBacklog {
    /** About a fifth of a second of the views' work. */
    private static final long MAX_BYTES = 5 << 20;

    private static final Duration PROBE_TIMEOUT = Duration.ofSeconds(5);

    private final BiConsumer<TopicPartition, Long> awaitApplied;
    private final Executor executor = Threads.pool("view-backlog", 1);
    private final Map<TopicPartition, Long> ends = new HashMap<>();
    private long bytes;
    private @Nullable Deadline probe;
    private boolean viewsFail;

    public ViewBacklog(ViewShards shards, HubTopics topics) {
        this((partition, end) -> {
            ShardScope nothing = new ShardScope(end, new long[0]);
            if (topics.journal().contains(partition)) {
                shards.subjects().read(partition.partition(), shard -> shard.parts(nothing, List.of()));
            } else {
                shards.identities()
                        .read(partition.partition(), shard -> shard.neighbours(nothing, List.of(), false, 0));
            }
        });
    }

    /** {@code awaitApplied} returns once a partition's shard has reached an offset, or throws. */
    ViewBacklog(BiConsumer<TopicPartition, Long> awaitApplied) {
        this.awaitApplied = awaitApplied;
    }

    synchronized void add(Map<TopicPartition, Long> committed, long size) {
        committed.forEach((partition, end) -> ends.merge(partition, end, Math::max));
        bytes += size;
        probeIfDue();
    }

    /** Whether bulk work should wait. Small writes never do. */
    synchronized boolean isFull() {
        return bytes > MAX_BYTES && !viewsFail && probe != null && !probe.isExpired();
    }

    private void probeIfDue() {
        if (probe == null && bytes > MAX_BYTES / 4) {
            probe = Deadline.after(PROBE_TIMEOUT);
            Map<TopicPartition, Long> asked = Map.copyOf(ends);
            long covered = bytes;
            ends.clear();
            CompletableFuture.runAsync(() -> asked.forEach(awaitApplied), executor)
                    .whenComplete((done, failure) -> probed(covered, failure != null));
        }
    }

    private synchronized void probed(long covered, boolean failed) {
        viewsFail = failed;
        bytes -= covered;
        probe = null;
        probeIfDue();
    }
}
