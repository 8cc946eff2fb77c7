package dev.millrace.acceptance.faults;

import dev.millrace.acceptance.cluster.KafkaCluster;
import dev.millrace.acceptance.cluster.KafkaNetwork;
import dev.millrace.acceptance.cluster.RequestFault;
import dev.millrace.acceptance.cluster.RequestFault.Kind;
import dev.millrace.acceptance.cluster.TestCluster;
import dev.millrace.acceptance.harness.TestResponse;
import dev.millrace.acceptance.harness.Wait;
import java.util.concurrent.CompletableFuture;
import org.apache.kafka.common.TopicPartition;
import org.apache.kafka.common.protocol.ApiKeys;

/** The two scenarios in which the first release leaves a dataset's feed and the views permanently inconsistent. */
final class FaultScenarios {
    static final String LAST_VALUE = "last";

    private FaultScenarios() {}

    /**
     * A writer starts a session while a deposed broker still reports the dataset's topic as empty. A writer that trusts
     * this numbers the next versions from 1 again. Needs three brokers, and ends with {@link #LAST_VALUE} acknowledged.
     */
    static void newSessionUnderDeposedLeader(TestCluster cluster, EntitySet empty) {
        KafkaCluster kafka = cluster.kafka();
        TopicPartition feed = empty.partition();
        kafka.placeLeaders(partition -> partition.equals(feed) ? 3 : 1);
        // Makes the hub cache the partition's leader.
        empty.changes("");

        KafkaNetwork.NetworkPartition cut = kafka.depose(3);
        try {
            empty.write("first");
            empty.write("second");
            cluster.fenceWriters(1);
            empty.write(LAST_VALUE);
            kafka.assertStillLeads(3);
        } finally {
            cut.heal();
        }
        kafka.awaitInSync();
    }

    /**
     * The EndTxn of one request is held until its client has given it up. It arrives while the next request, which
     * writes {@link #LAST_VALUE}, has reached the dataset's topic but not the journal. Needs two brokers.
     *
     * @return the hub's answer to that next request
     */
    static TestResponse endTxnDuringNextRequest(TestCluster cluster, EntitySet empty) {
        KafkaNetwork network = cluster.kafka().network();
        EntitySet earlier = new EntitySet(empty.store(), "earlier", 1);
        empty.store().uda().post("/datasets/earlier", "").is(200);
        TopicPartition feed = empty.partition();
        cluster.kafka().placeLeaders(partition -> partition.equals(feed) ? 2 : 1);
        earlier.write("first");

        RequestFault endTxn = network.inject(Kind.DELAY, request -> request.isFromWriter(ApiKeys.END_TXN));
        earlier.write("second");
        endTxn.awaitAbandoned();

        KafkaNetwork.NetworkPartition journal =
                network.cut(request -> request.isFromWriter(ApiKeys.PRODUCE) && request.broker() == 1);
        RequestFault toFeed = network.inject(
                Kind.DELAY_RESPONSE, request -> request.isFromWriter(ApiKeys.PRODUCE) && request.broker() == 2);
        CompletableFuture<TestResponse> answer = CompletableFuture.supplyAsync(() -> empty.tryWrite(LAST_VALUE));
        toFeed.awaitAnswered();
        toFeed.release();
        Wait.until("records for the journal", journal::triggered);
        endTxn.release();
        endTxn.awaitAnswered();
        cluster.kafka().awaitNoTransactionEnding();
        journal.heal();
        return answer.join();
    }
}
