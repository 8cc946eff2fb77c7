package dev.millrace.admin.verify;

import static java.util.Objects.requireNonNull;

import dev.millrace.platform.catalogue.Dataset;
import dev.millrace.platform.log.HubTopics;
import dev.millrace.platform.log.KafkaClients;
import dev.millrace.platform.log.Watermarks;
import java.time.Clock;
import java.util.List;
import org.apache.kafka.clients.admin.ConfigEntry;
import org.apache.kafka.common.TopicPartition;
import org.apache.kafka.common.config.ConfigResource;
import org.apache.kafka.common.config.TopicConfig;
import org.apache.kafka.common.errors.ApiException;

/** What a verification reads from Kafka: the topics' ends, their records and their compaction settings. */
public final class VerifyLog {
    private final KafkaClients kafka;
    private final HubTopics topics;
    private final Watermarks watermarks;
    private final Clock clock;

    public VerifyLog(KafkaClients kafka, HubTopics topics, Watermarks watermarks, Clock clock) {
        this.kafka = kafka;
        this.topics = topics;
        this.watermarks = watermarks;
        this.clock = clock;
    }

    HubTopics topics() {
        return topics;
    }

    long[] highWatermarks(List<TopicPartition> partitions) {
        return watermarks.highWatermarks(partitions);
    }

    TopicScanner openScanner() {
        return new TopicScanner(kafka);
    }

    ReplayWindowCheck replayWindowCheck(Dataset dataset, long clockLeadMillis) {
        return new ReplayWindowCheck(dataset, clockLeadMillis, () -> compactionLagMillis(dataset.topic()), clock);
    }

    /** Zero if the cluster does not report it. */
    private long compactionLagMillis(String topic) {
        ConfigResource resource = new ConfigResource(ConfigResource.Type.TOPIC, topic);
        try {
            var configs = KafkaClients.await(
                    kafka.admin().describeConfigs(List.of(resource)).all());
            ConfigEntry lag = requireNonNull(configs.get(resource)).get(TopicConfig.MIN_COMPACTION_LAG_MS_CONFIG);
            return lag == null || lag.value() == null ? 0 : Long.parseLong(lag.value());
        } catch (ApiException e) {
            return 0;
        }
    }
}
