package dev.millrace.platform.log;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.millrace.platform.memory.HeapPlan;
import dev.millrace.schemas.problem.Limits;
import java.time.Duration;
import org.junit.jupiter.api.Test;

class EntitySizeLimitTest {
    private static EntitySizeLimit withRecordsOf(int bytes) {
        return new EntitySizeLimit(
                Limits.DEFAULT, new TopicLimits(bytes, Duration.ofDays(1), 0, 0), new HeapPlan(1L << 30));
    }

    @Test
    void smallRecordsLowerTheLimitAndAreNamedAsTheCause() {
        EntitySizeLimit limit = withRecordsOf(1 << 20);
        assertThat(limit.limits().entityBytes()).isBetween(1_000_000, (1 << 20) - (32 << 10));
        assertThat(limit.explain(limit.limits().entityTooLarge())).hasMessageEndingWith("max.message.bytes at 1048576");
        assertThat(limit.explain(limit.limits().requestTooLarge())).hasMessageNotContaining("Kafka");
    }

    @Test
    void kafkaIsNotBlamedForTheConfiguredLimit() {
        EntitySizeLimit limit = withRecordsOf(KafkaClients.MAX_RECORD_BYTES);
        assertThat(limit.limits()).isEqualTo(Limits.DEFAULT);
        assertThat(limit.explain(Limits.DEFAULT.entityTooLarge())).hasMessageNotContaining("Kafka");
    }

    @Test
    void aSmallHeapLowersTheLimitAndATinyOneIsRefused() {
        TopicLimits topics = new TopicLimits(KafkaClients.MAX_RECORD_BYTES, Duration.ofDays(1), 0, 0);
        EntitySizeLimit limit = new EntitySizeLimit(Limits.DEFAULT, topics, new HeapPlan(256 << 20));
        assertThat(limit.limits().entityBytes()).isBetween(4 << 20, 8 << 20);
        assertThat(limit.explain(limit.limits().entityTooLarge())).hasMessageEndingWith("heap has only 256 MiB");
        assertThatThrownBy(() -> EntitySizeLimit.requireMinHeap(new HeapPlan(100 << 20)))
                .hasMessageContaining("-Xmx512m");

        // What the parallel collector makes of -Xmx512m.
        assertThat(new EntitySizeLimit(Limits.DEFAULT, topics, new HeapPlan(455 << 20)).limits())
                .isEqualTo(Limits.DEFAULT);
    }
}
