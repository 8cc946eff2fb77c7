package dev.millrace.acceptance.faults;

import static dev.millrace.acceptance.faults.FaultScenarios.LAST_VALUE;
import static org.assertj.core.api.Assertions.assertThat;

import dev.millrace.acceptance.cluster.FaultsProfile;
import dev.millrace.acceptance.cluster.KafkaCluster;
import dev.millrace.acceptance.cluster.KafkaNetwork;
import dev.millrace.acceptance.cluster.TestCluster;
import dev.millrace.acceptance.harness.Wait;
import java.io.IOException;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.MethodOrderer;
import org.junit.jupiter.api.Nested;
import org.junit.jupiter.api.Order;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.TestInstance;
import org.junit.jupiter.api.TestMethodOrder;
import org.junit.jupiter.api.Timeout;

/** A broker that has lost the controller goes on answering as the leader of partitions that others have taken over. */
@FaultsProfile
class DeposedLeaderTest {
    private static final int DEPOSED = 3;
    private static final int SIZE = 12;
    private static final String REFUSAL = "lost the end of the transaction";

    /** Node 0 holds every writer and shard. Node 1 holds none. */
    private static TestCluster cluster;

    @BeforeAll
    @Timeout(600)
    static void start() {
        cluster = new TestCluster("deposed", KafkaCluster.builder(), 2);
        cluster.node(1).flags("--roles=query");
        cluster.start();
    }

    @AfterAll
    static void stop() throws IOException {
        cluster.close();
    }

    @Test
    void aNewWriterSessionKeepsEveryUpdate() {
        EntitySet entities = EntitySet.create(cluster.http(0), "versions", SIZE);

        FaultScenarios.newSessionUnderDeposedLeader(cluster, entities);

        assertThat(entities.valuesInFeed()).as("the feed").isEqualTo(entities.all(LAST_VALUE));
        assertThat(entities.valuesInLookups()).as("lookups").isEqualTo(entities.all(LAST_VALUE));
    }

    /** The broker led all of the hub's topics, and a write has been acknowledged since it was deposed. */
    @Nested
    @TestInstance(TestInstance.Lifecycle.PER_CLASS)
    @TestMethodOrder(MethodOrderer.OrderAnnotation.class)
    class AfterAWrite {
        private EntitySet entities;
        private KafkaNetwork.NetworkPartition fromController;

        @BeforeAll
        @Timeout(600)
        void deposeAndWrite() {
            entities = EntitySet.create(cluster.http(0), "reads", SIZE);
            cluster.kafka().placeLeaders(partition -> partition.topic().startsWith("millrace.") ? DEPOSED : 1);
            entities.write("before");
            assertThat(entities.valuesInFeed()).isEqualTo(entities.all("before"));
            assertThat(entities.valuesInLookups()).isEqualTo(entities.all("before"));

            fromController = cluster.kafka().depose(DEPOSED);
            entities.write("after");
        }

        @AfterAll
        void heal() {
            cluster.kafka().assertStillLeads(DEPOSED);
            fromController.heal();
        }

        @Test
        void theFeedHasIt() {
            assertThat(entities.valuesInFeed()).isEqualTo(entities.all("after"));
        }

        @Test
        void lookupsHaveIt() {
            assertThat(entities.valuesInLookups()).isEqualTo(entities.all("after"));
        }

        @Test
        void aTokenFromAnotherNodeIsValid() {
            // A node that cannot reach the deposed broker returns the true end offset.
            KafkaNetwork.NetworkPartition cut =
                    cluster.kafka().network().cut(request -> request.listener() == 1 && request.broker() == DEPOSED);
            cluster.node(1).kill();
            cluster.node(1).start();
            var whole = entities.on(cluster.http(1)).changes("");
            cut.heal();
            assertThat(whole.entities()).hasSize(2 * SIZE);

            assertThat(entities.changes("&since=" + whole.token()).entities()).isEmpty();
        }

        /** The deposed broker has records of that write, but not the transaction's marker. */
        @Test
        @Order(Integer.MAX_VALUE)
        void aNewWriterSessionFindsNoHangingTransaction() {
            cluster.fenceWriters(1);

            Wait.until(
                    "a write in the new term, or a refusal",
                    () -> entities.tryWrite("in the new term").status() == 200
                            || cluster.node(0).log().contains(REFUSAL));

            assertThat(cluster.node(0).log().lines()).noneMatch(line -> line.contains(REFUSAL));
        }
    }
}
