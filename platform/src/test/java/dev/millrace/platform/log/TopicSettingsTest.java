package dev.millrace.platform.log;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatCode;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.time.Duration;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.Test;

class TopicSettingsTest {
    private static void check(int replicas, String name, String value) {
        TopicSettings.of(Map.of(name, value)).requireSafe("the topic has", replicas);
    }

    @Test
    void settingsThatCanLoseDataAreRejectedWithTheirRemedy() {
        assertThatThrownBy(() -> check(3, "cleanup.policy", "compact,delete"))
                .hasMessageEndingWith("set it to compact");
        assertThatThrownBy(() -> check(3, "unclean.leader.election.enable", "true"))
                .hasMessageEndingWith("set it to false");
        assertThatThrownBy(() -> check(3, "min.insync.replicas", "1")).hasMessageEndingWith("set it to 2");
    }

    @Test
    void oneReplicaNeedsOneInSyncAndAnUnknownSettingPasses() {
        assertThatCode(() -> check(1, "min.insync.replicas", "1")).doesNotThrowAnyException();
        assertThatCode(() -> check(3, "cleanup.policy", "")).doesNotThrowAnyException();
    }

    @Test
    void theTimestampLimitFallsBackToTheSettingOfKafka3() {
        TopicSettings settings = TopicSettings.of(
                Map.of("message.timestamp.difference.max.ms", "500", "message.timestamp.after.max.ms", "9"));
        assertThat(settings.timestampLimit("message.timestamp.before.max.ms")).isEqualTo(500);
        assertThat(settings.timestampLimit("message.timestamp.after.max.ms")).isEqualTo(9);
    }

    @Test
    void aTimestampIsClampedToHalfOfEachLimit() {
        TopicLimits limits = new TopicLimits(1, Duration.ZERO, 200, 20);
        assertThat(List.of(limits.timestamp(0, 1_000), limits.timestamp(950, 1_000), limits.timestamp(5_000, 1_000)))
                .containsExactly(900L, 950L, 1_010L);
    }
}
