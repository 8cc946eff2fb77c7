package dev.millrace.acceptance.faults;

import static dev.millrace.acceptance.faults.FaultScenarios.LAST_VALUE;
import static dev.millrace.acceptance.harness.TestStore.EX;
import static org.assertj.core.api.Assertions.assertThat;

import dev.millrace.acceptance.cluster.FaultsProfile;
import dev.millrace.acceptance.cluster.KafkaCluster;
import dev.millrace.acceptance.cluster.TestCluster;
import dev.millrace.acceptance.cluster.TestNode;
import dev.millrace.acceptance.harness.JarProcess;
import java.io.IOException;
import java.util.List;
import org.junit.jupiter.api.Test;

/** {@code millrace verify} finds and repairs the inconsistencies that the first release can cause. */
@FaultsProfile
class RepairTest {
    @Test
    void verifyFindsAndRepairsWhatTheFirstReleaseBroke() throws IOException {
        try (TestCluster cluster =
                new TestCluster("repair", KafkaCluster.builder().transactionVersion(1), 1)) {
            TestNode node = cluster.node(0).use(JarProcess.earlier());
            cluster.start();
            EntitySet sound = EntitySet.create(cluster.http(0), "sound", 12);
            sound.write(LAST_VALUE);
            EntitySet torn = EntitySet.create(cluster.http(0), "torn", 45);
            FaultScenarios.endTxnDuringNextRequest(cluster, torn);
            EntitySet renumbered = EntitySet.create(cluster.http(0), "renumbered", 12);
            FaultScenarios.newSessionUnderDeposedLeader(cluster, renumbered);
            List<EntitySet> damaged = List.of(torn, renumbered);
            for (EntitySet entities : damaged) {
                assertThat(entities.valuesInFeed()).isEqualTo(entities.all(LAST_VALUE));
                assertThat(entities.valuesInLookups()).doesNotContainKey(LAST_VALUE);
            }

            node.stop();
            node.use(JarProcess.PATH).start();
            cluster.awaitHealthy();

            assertThat(cluster.verify("--store", "sound").awaitExit()).isZero();
            for (EntitySet entities : damaged) {
                JarProcess found = cluster.verify("--store", entities.store().name());
                assertThat(found.awaitExit()).as(found.output()).isOne();
                assertThat(found.output()).contains(EX + "e0");
            }
            JarProcess repair = cluster.verify("--repair");
            assertThat(repair.awaitExit()).as(repair.output()).isZero();
            cluster.assertVerified();
            for (EntitySet entities : damaged) {
                assertThat(entities.valuesInFeed()).isEqualTo(entities.all(LAST_VALUE));
                assertThat(entities.valuesInLookups()).isEqualTo(entities.all(LAST_VALUE));
                entities.write("after the repair");
                assertThat(entities.valuesInLookups()).isEqualTo(entities.all("after the repair"));
            }
            cluster.assertVerified();
        }
    }
}
