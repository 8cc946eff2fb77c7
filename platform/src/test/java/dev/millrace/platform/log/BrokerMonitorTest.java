package dev.millrace.platform.log;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.Map;
import java.util.Set;
import org.junit.jupiter.api.Test;

class BrokerMonitorTest {
    @Test
    void aBrokerThatTheOthersDoNotListIsDropped() {
        assertThat(BrokerMonitor.unlisted(Map.of(1, Set.of(1, 2, 3), 2, Set.of(2, 3), 3, Set.of(2, 3))))
                .containsExactly(1);
        assertThat(BrokerMonitor.unlisted(Map.of(1, Set.of(1, 2), 2, Set.of(2))))
                .containsExactly(1);
    }

    @Test
    void theOutdatedListOfADroppedBrokerDoesNotCountAgainstAnother() {
        assertThat(BrokerMonitor.unlisted(Map.of(1, Set.of(1, 2), 2, Set.of(2, 3), 3, Set.of(2, 3))))
                .containsExactly(1);
    }

    @Test
    void noneIsDroppedWithoutWitnesses() {
        assertThat(BrokerMonitor.unlisted(Map.of(1, Set.of(1, 2, 3)))).isEmpty();
        assertThat(BrokerMonitor.unlisted(Map.of(1, Set.of(1), 2, Set.of(2)))).isEmpty();
    }
}
