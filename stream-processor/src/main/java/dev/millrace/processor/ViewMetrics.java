package dev.millrace.processor;

import dev.millrace.platform.log.HubTopics;
import dev.millrace.platform.log.Watermarks;
import dev.millrace.platform.runtime.BackgroundLoop;
import dev.millrace.platform.runtime.Threads;
import io.micrometer.core.instrument.MeterRegistry;
import io.micrometer.core.instrument.MultiGauge;
import io.micrometer.core.instrument.Tags;
import java.time.Duration;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import org.apache.kafka.common.TopicPartition;
import org.apache.kafka.streams.processor.StateRestoreListener;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * The lag of this node's shards, and the progress of their restoration. It measures on its own thread, so that a
 * view which is stuck shows a growing lag.
 */
final class ViewMetrics implements StateRestoreListener, AutoCloseable {
    private static final Logger LOG = LoggerFactory.getLogger(ViewMetrics.class);

    private record Rebuild(long start, long reached, long end) {
        double progress() {
            return reached >= end ? 1 : (double) (reached - start) / (end - start);
        }
    }

    private final HubTopics topics;
    private final Watermarks watermarks;
    private final OpenShards shards;
    private final MultiGauge lag;
    private final MultiGauge progress;
    private final Map<TopicPartition, Rebuild> rebuilds = new ConcurrentHashMap<>();
    private final BackgroundLoop loop;

    ViewMetrics(HubTopics topics, Watermarks watermarks, OpenShards shards, MeterRegistry meters) {
        this.topics = topics;
        this.watermarks = watermarks;
        this.shards = shards;
        lag = MultiGauge.builder("millrace.view.lag.offsets")
                .description("How far a shard is behind the end of its partition")
                .register(meters);
        progress = MultiGauge.builder("millrace.view.rebuild.progress")
                .description("The part of a shard's rebuilding that is done, from 0 to 1")
                .register(meters);
        loop = Threads.repeat("view-meters", Duration.ofSeconds(1), this::measure);
    }

    private void measure() {
        Map<TopicPartition, Long> positions = new HashMap<>();
        Map<TopicPartition, Double> done = new HashMap<>();
        rebuilds.forEach((partition, rebuild) -> {
            positions.put(partition, rebuild.reached);
            done.put(partition, rebuild.progress());
        });
        shards.positions().forEach((partition, position) -> {
            positions.merge(partition, position, Math::max);
            done.put(partition, 1.0);
        });
        publish(progress, done);
        try {
            List<TopicPartition> held = List.copyOf(positions.keySet());
            long[] ends = held.isEmpty() ? new long[0] : watermarks.endOffsets(held);
            positions.replaceAll((partition, position) -> Math.max(0, ends[held.indexOf(partition)] - position));
            publish(lag, positions);
        } catch (RuntimeException e) {
            LOG.debug("The views' lag is not known while Kafka does not answer", e);
            publish(lag, Map.of());
        }
    }

    private void publish(MultiGauge gauge, Map<TopicPartition, ? extends Number> values) {
        List<MultiGauge.Row<?>> rows = new ArrayList<>();
        values.forEach((partition, value) -> {
            String view = topics.journal().contains(partition) ? ViewTopology.SUBJECTS : ViewTopology.IDENTITIES;
            rows.add(MultiGauge.Row.of(
                    Tags.of("view", view, "partition", Integer.toString(partition.partition())), value));
        });
        gauge.register(rows, true);
    }

    /** Call this when Streams has stopped, which it may do without notifying its listeners. */
    void forgetRebuilds() {
        rebuilds.clear();
    }

    @Override
    public void onRestoreStart(TopicPartition partition, String store, long start, long end) {
        rebuilds.put(partition, new Rebuild(start, start, end));
    }

    @Override
    public void onBatchRestored(TopicPartition partition, String store, long lastOffset, long records) {
        rebuilds.computeIfPresent(
                partition, (unused, rebuild) -> new Rebuild(rebuild.start, lastOffset + 1, rebuild.end));
    }

    @Override
    public void onRestoreEnd(TopicPartition partition, String store, long records) {
        rebuilds.remove(partition);
    }

    @Override
    public void onRestoreSuspended(TopicPartition partition, String store, long records) {
        rebuilds.remove(partition);
    }

    @Override
    public void close() {
        loop.stop();
    }
}
