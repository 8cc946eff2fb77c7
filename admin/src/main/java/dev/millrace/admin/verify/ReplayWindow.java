package dev.millrace.admin.verify;

import static java.util.Objects.requireNonNull;

import dev.millrace.platform.catalogue.Dataset;
import dev.millrace.platform.log.Kafka;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.TimeUnit;
import org.apache.kafka.clients.admin.ConfigEntry;
import org.apache.kafka.common.config.ConfigResource;
import org.apache.kafka.common.config.TopicConfig;
import org.apache.kafka.common.errors.ApiException;

/**
 * Tells which versions compaction cannot have taken from a dataset's topic. A wrong yes would have a repair overwrite real
 * history, so the topic's own setting counts as well as the dataset's, and clocks may be a day apart.
 */
final class ReplayWindow {
    private static final long CLOCK_MARGIN_MILLIS = Duration.ofDays(1).toMillis();
    private static final long NOT_ASKED = -1;

    private final Kafka kafka;
    private final Dataset dataset;
    private final long clockLeadMillis;
    private long topicLagMillis = NOT_ASKED;

    /** A cluster that refuses future timestamps gets earlier ones, by up to {@code clockLeadMillis}, and compacts sooner. */
    ReplayWindow(Kafka kafka, Dataset dataset, long clockLeadMillis) {
        this.clockLeadMillis = clockLeadMillis;
        this.kafka = kafka;
        this.dataset = dataset;
    }

    /** To be asked after the topic has been read. */
    boolean covers(long recorded) {
        long age = Math.max(0, System.currentTimeMillis() - TimeUnit.NANOSECONDS.toMillis(recorded) + clockLeadMillis);
        long needed = age + CLOCK_MARGIN_MILLIS;
        if (needed >= dataset.options().replayWindow().toMillis()) {
            return false;
        }
        if (topicLagMillis == NOT_ASKED) {
            topicLagMillis = askTopicLag();
        }
        return needed < topicLagMillis;
    }

    /** Zero if the cluster does not tell. */
    private long askTopicLag() {
        ConfigResource topic = new ConfigResource(ConfigResource.Type.TOPIC, dataset.topic());
        try {
            ConfigEntry lag = requireNonNull(Kafka.answer(kafka.admin()
                                    .describeConfigs(List.of(topic))
                                    .all())
                            .get(topic))
                    .get(TopicConfig.MIN_COMPACTION_LAG_MS_CONFIG);
            return lag == null || lag.value() == null ? 0 : Long.parseLong(lag.value());
        } catch (ApiException e) {
            return 0;
        }
    }
}
