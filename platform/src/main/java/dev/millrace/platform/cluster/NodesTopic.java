package dev.millrace.platform.cluster;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.millrace.platform.log.BestEffortProducer;
import dev.millrace.platform.log.Kafka;
import dev.millrace.platform.log.LogReader;
import dev.millrace.platform.log.Records;
import dev.millrace.platform.log.Topics;
import dev.millrace.platform.log.Watermarks;
import java.time.Duration;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import org.apache.kafka.common.TopicPartition;
import org.jspecify.annotations.Nullable;

/** The topic of {@link NodeReport}s, keyed by node id. Only reports from now on are read, and a lost one does no harm. */
final class NodesTopic implements AutoCloseable {

    private final Topics topics;
    private final Watermarks watermarks;
    private final LogReader reader;
    private final BestEffortProducer producer;
    private @Nullable TopicPartition partition;

    NodesTopic(Kafka kafka, Topics topics, Watermarks watermarks) {
        this.producer = new BestEffortProducer(kafka, "nodes");
        this.topics = topics;
        this.watermarks = watermarks;
        this.reader = kafka.reader("nodes", Map.of());
    }

    private TopicPartition partition() {
        if (partition == null) {
            TopicPartition created = topics.createNodes();
            reader.readFrom(created, watermarks.highWatermarks(List.of(created))[0]);
            partition = created;
        }
        return partition;
    }

    /** The latest report of each node that has sent one since the last poll. */
    Map<String, NodeReport> poll(Duration timeout) {
        TopicPartition reports = partition();
        Map<String, NodeReport> latest = new HashMap<>();
        for (var record : reader.poll(timeout).records(reports)) {
            if (record.value() != null) {
                Records.checkFormat(record);
                latest.put(new String(record.key(), UTF_8), NodeReport.parse(record.value()));
            }
        }
        return latest;
    }

    void send(String nodeId, NodeReport report) {
        producer.send(partition(), nodeId.getBytes(UTF_8), report.bytes());
    }

    void wakeup() {
        reader.wakeup();
    }

    @Override
    public void close() {
        producer.close();
        reader.close();
    }
}
