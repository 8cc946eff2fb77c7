package dev.millrace.platform.cluster;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNull;

import dev.millrace.platform.log.BestEffortProducer;
import dev.millrace.platform.log.HubTopics;
import dev.millrace.platform.log.KafkaClients;
import dev.millrace.platform.log.StoredRecords;
import dev.millrace.platform.log.TopicFollower;
import dev.millrace.platform.log.Watermarks;
import dev.millrace.platform.runtime.AppliedOffset;
import dev.millrace.platform.runtime.ThrottledLog;
import dev.millrace.schemas.problem.Problem;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import org.apache.kafka.clients.consumer.ConsumerRecord;
import org.apache.kafka.common.TopicPartition;
import org.jspecify.annotations.Nullable;
import org.slf4j.LoggerFactory;

/** The topic of {@link NodeReport}s, keyed by node id. Only new reports are read, and a lost one does no harm. */
final class NodesTopic implements AutoCloseable {
    private static final Duration RECOVERY_TIME = Duration.ofSeconds(2);

    private final KafkaClients kafka;
    private final HubTopics topics;
    private final Watermarks watermarks;
    private final BestEffortProducer producer;
    private final AppliedOffset position = new AppliedOffset();
    private final Map<String, NodeReport> received = new ConcurrentHashMap<>();
    private final ThrottledLog log = new ThrottledLog(LoggerFactory.getLogger(NodesTopic.class));
    private final Runnable onReport;
    private @Nullable TopicPartition partition;
    private @Nullable TopicFollower follower;

    /** @param onReport runs on the listener container's thread, and must not block */
    NodesTopic(KafkaClients kafka, HubTopics topics, Watermarks watermarks, Runnable onReport) {
        this.kafka = kafka;
        this.topics = topics;
        this.watermarks = watermarks;
        this.onReport = onReport;
        this.producer = new BestEffortProducer(kafka, "nodes");
    }

    /** Connects on first use, so that a node can start while the cluster refuses to create the topic. */
    private TopicPartition partition() {
        if (partition == null) {
            TopicPartition created = topics.createNodes();
            position.advance(watermarks.highWatermarks(List.of(created))[0]);
            follower = kafka.follower("nodes", created, position, this::onPoll);
            follower.start();
            partition = created;
        }
        return partition;
    }

    private void onPoll(List<ConsumerRecord<byte[], byte[]>> records, long nextOffset) {
        for (var record : records) {
            try {
                if (record.value() != null) {
                    StoredRecords.checkFormat(record);
                    received.put(new String(record.key(), UTF_8), NodeReport.parse(record.value()));
                }
            } catch (RuntimeException unreadable) {
                log.warn("A node's report is skipped", unreadable);
            }
        }
        position.advance(nextOffset);
        if (!records.isEmpty()) {
            onReport.run();
        }
    }

    /** The latest report of each node that has sent one since the last call. It fails while silence would mean nothing. */
    Map<String, NodeReport> takeReports() {
        partition();
        if (requireNonNull(follower).failedWithin(RECOVERY_TIME)) {
            throw Problem.unavailable("the reports of the other nodes cannot be read");
        }
        Map<String, NodeReport> latest = Map.copyOf(received);
        latest.forEach(received::remove);
        return latest;
    }

    void send(String nodeId, NodeReport report) {
        producer.send(partition(), nodeId.getBytes(UTF_8), report.bytes());
    }

    @Override
    public void close() {
        producer.close();
        if (follower != null) {
            follower.close();
        }
    }
}
