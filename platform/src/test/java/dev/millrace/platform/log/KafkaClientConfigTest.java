package dev.millrace.platform.log;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.Test;

class KafkaClientConfigTest {
    private static final Map<String, Object> NONE = Map.of();

    @Test
    void theOperatorOverridesTuningButNotWhatIsRequired() {
        KafkaClientConfig config = new KafkaClientConfig(Map.of("linger.ms", "7", "acks", "0"));
        assertThat(config.common(Map.of("linger.ms", 20, "batch.size", 1), Map.of("acks", "all")))
                .containsEntry("linger.ms", "7")
                .containsEntry("batch.size", 1)
                .containsEntry("acks", "all");
    }

    @Test
    void aReaderSeesOnlyCommittedRecordsAndJoinsNoGroupWhateverTheOperatorSets() {
        KafkaClientConfig config = new KafkaClientConfig(Map.of(
                "isolation.level",
                "read_uncommitted",
                "group.id",
                "g",
                "auto.offset.reset",
                "latest",
                "client.id",
                "c"));
        assertThat(config.reader("tail", NONE))
                .containsEntry("isolation.level", "read_committed")
                .containsEntry("auto.offset.reset", "none")
                .containsEntry("client.id", "millrace-tail")
                .doesNotContainKey("group.id");
    }

    @Test
    void clientsBootstrapFromTheHealthyBrokersWhileOneIsDropped() {
        KafkaClientConfig config = new KafkaClientConfig(Map.of("bootstrap.servers", "a:1,b:2"));
        config.bootstrapFrom(List.of(new BrokerAddress("b", 2)));
        assertThat(config.admin()).containsEntry("bootstrap.servers", "b:2");
        config.bootstrapFrom(List.of());
        assertThat(config.admin()).containsEntry("bootstrap.servers", "a:1,b:2");
    }
}
