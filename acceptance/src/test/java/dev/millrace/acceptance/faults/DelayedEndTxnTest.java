package dev.millrace.acceptance.faults;

import static dev.millrace.acceptance.faults.FaultScenarios.LAST_VALUE;
import static org.assertj.core.api.Assertions.assertThat;

import dev.millrace.acceptance.cluster.FaultsProfile;
import dev.millrace.acceptance.cluster.KafkaCluster;
import dev.millrace.acceptance.cluster.TestCluster;
import dev.millrace.acceptance.harness.TestResponse;
import java.io.IOException;
import java.util.Map;
import org.junit.jupiter.api.Test;

/** With {@code transaction.version} below 2, Kafka applies a late EndTxn to its producer's next transaction. */
@FaultsProfile
class DelayedEndTxnTest {
    @Test
    void theNextRequestIsStoredWholeOrNotAtAll() throws IOException {
        try (TestCluster cluster =
                new TestCluster("end-txn", KafkaCluster.builder().brokers(2).transactionVersion(1), 1)) {
            cluster.start();
            EntitySet entities = EntitySet.create(cluster.http(0), "store", 450);

            TestResponse answer = FaultScenarios.endTxnDuringNextRequest(cluster, entities);

            // Once this is acknowledged, the writer has committed or aborted any open transaction.
            new EntitySet(entities.store(), "earlier", 1).write("third");
            Map<String, Long> feed = entities.valuesInFeed();
            assertThat(entities.valuesInViews())
                    .as("the views, after %s", answer.text())
                    .isEqualTo(feed);
            if (answer.status() == 503) {
                assertThat(feed).isIn(Map.of(), entities.all(LAST_VALUE));
            } else {
                assertThat(answer.is(200).json().get("changed").asInt()).isEqualTo(entities.size());
                assertThat(feed).isEqualTo(entities.all(LAST_VALUE));
            }
        }
    }
}
