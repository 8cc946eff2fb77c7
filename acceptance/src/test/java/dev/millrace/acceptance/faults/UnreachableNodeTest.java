package dev.millrace.acceptance.faults;

import dev.millrace.acceptance.cluster.FaultsProfile;
import dev.millrace.acceptance.cluster.KafkaCluster;
import dev.millrace.acceptance.cluster.NodeProxy;
import dev.millrace.acceptance.cluster.TestCluster;
import dev.millrace.acceptance.harness.Wait;
import dev.millrace.acceptance.promises.FaultWorkload;
import dev.millrace.ingest.promises.OperationHistory;
import dev.millrace.ingest.promises.Promise;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import org.junit.jupiter.api.Test;

/** A node that its peers cannot reach keeps its place in Kafka's groups, as it still sends its heartbeats. */
@FaultsProfile
class UnreachableNodeTest {
    private static final long SEED = 1;

    @Test
    void itsWritersAndShardsMoveToAPeer() throws Exception {
        OperationHistory history = new OperationHistory();
        try (TestCluster cluster =
                new TestCluster("unreachable", KafkaCluster.builder().brokers(1), 2)) {
            cluster.start();
            try (FaultWorkload clients = new FaultWorkload(cluster, history, SEED)) {
                clients.start();
                NodeProxy link = cluster.node(1).link();
                Set<String> called = new HashSet<>();
                Wait.until("a writer and a shard on node 1", () -> {
                    called.addAll(link.takeCalledServices());
                    return called.containsAll(List.of("Writer", "SubjectShard")) && cluster.holdsWriter(1);
                });

                link.cut();
                Wait.until("service on node 0 while it cannot reach node 1", () -> clients.served(0));

                link.heal();
                Wait.until("a writer on node 1 again", () -> cluster.holdsWriter(1));
                Wait.until("service on both nodes", () -> clients.served(0) && clients.served(1));
                clients.finish();
            }
            Promise.assertAllKept(history, SEED);
            cluster.assertNoThreadDied();
        }
    }
}
