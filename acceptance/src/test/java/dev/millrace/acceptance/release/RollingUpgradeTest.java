package dev.millrace.acceptance.release;

import dev.millrace.acceptance.cluster.FaultsProfile;
import dev.millrace.acceptance.cluster.KafkaCluster;
import dev.millrace.acceptance.cluster.TestCluster;
import dev.millrace.acceptance.harness.JarProcess;
import dev.millrace.acceptance.harness.Wait;
import dev.millrace.acceptance.promises.FaultWorkload;
import dev.millrace.ingest.promises.OperationHistory;
import dev.millrace.ingest.promises.Promise;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;

/** Two nodes are upgraded from the last release to this build under load, one at a time, as the manual describes. */
@FaultsProfile
@Tag("release")
class RollingUpgradeTest {
    private static final long SEED = 1;
    private static final int WRITES_PER_STAGE = 150;

    private final OperationHistory history = new OperationHistory();

    @Test
    void thePromisesHoldWhileReleasesAreMixed() throws Exception {
        try (TestCluster cluster =
                new TestCluster("upgrade", KafkaCluster.builder().brokers(1), 2)) {
            cluster.forEachNode(node -> node.use(JarProcess.earlier()));
            cluster.start();
            try (FaultWorkload clients = new FaultWorkload(cluster, history, SEED)) {
                clients.start();
                runStage(cluster, clients);
                for (int node = 0; node < cluster.size(); node++) {
                    int other = 1 - node;
                    cluster.node(node).stop();
                    Wait.until("service on node " + other + " alone", () -> clients.served(other));
                    cluster.node(node).use(JarProcess.PATH).start();
                    cluster.awaitHealthy();
                    runStage(cluster, clients);
                }
                clients.finish();
            }
            System.out.println("Rolling upgrade: " + history.summary());
            Promise.assertAllKept(history, SEED);
            cluster.assertNoThreadDied();
            cluster.assertVerified();
        }
    }

    /** Waits until each node holds a writer and a shard that the other calls, and the clients have written for a while. */
    private void runStage(TestCluster cluster, FaultWorkload clients) {
        for (int node = 0; node < cluster.size(); node++) {
            int callee = node;
            Wait.until("a writer on node " + callee, () -> cluster.holdsWriter(callee));
            cluster.node(callee).link().takeCalledServices();
            Set<String> called = new HashSet<>();
            Wait.until("calls to a writer and a shard on node " + callee, () -> {
                boolean served = clients.served(1 - callee);
                called.addAll(cluster.node(callee).link().takeCalledServices());
                return served && called.containsAll(List.of("Writer", "SubjectShard"));
            });
        }
        long enough = history.acknowledgedWrites() + WRITES_PER_STAGE;
        Wait.until("the writes of this stage", () -> history.acknowledgedWrites() >= enough);
    }
}
