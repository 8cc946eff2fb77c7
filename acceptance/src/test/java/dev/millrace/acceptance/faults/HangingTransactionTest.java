package dev.millrace.acceptance.faults;

import static org.assertj.core.api.Assertions.assertThat;

import dev.millrace.acceptance.cluster.FaultsProfile;
import dev.millrace.acceptance.cluster.KafkaCluster;
import dev.millrace.acceptance.cluster.KafkaProcess;
import dev.millrace.acceptance.cluster.RequestFault;
import dev.millrace.acceptance.cluster.TestCluster;
import dev.millrace.acceptance.harness.JarProcess;
import dev.millrace.acceptance.harness.TestResponse;
import dev.millrace.acceptance.harness.TestStore;
import dev.millrace.acceptance.harness.Wait;
import java.io.IOException;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.stream.Collectors;
import org.apache.kafka.clients.admin.AbortTransactionSpec;
import org.apache.kafka.clients.admin.NewPartitionReassignment;
import org.apache.kafka.clients.admin.ProducerState;
import org.apache.kafka.common.TopicPartition;
import org.apache.kafka.common.protocol.ApiKeys;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;

/**
 * Kafka 4.4 drops the marker of a transaction on a partition that has no leader (KAFKA-20734). Here the dataset's topic
 * has its only replica on the second broker, which stops between a request's records and its commit.
 */
@FaultsProfile
class HangingTransactionTest {
    private static final int STOPPED_BROKER = 2;

    private static TestCluster cluster;
    private static int stores;

    private TestStore store;
    private TopicPartition partition;

    @BeforeAll
    static void start() {
        org.junit.jupiter.api.Assumptions.assumeTrue(KafkaProcess.isAtLeast("4"), "the fault is one of Kafka 4");
        KafkaCluster.Builder brokers = KafkaCluster.builder().brokers(2);
        List.of("min.insync.replicas", "transaction.state.log.min.isr").forEach(name -> brokers.setting(name, "1"));
        cluster = new TestCluster("hanging", brokers, 1);
        cluster.start();
    }

    @AfterAll
    static void stop() throws IOException {
        if (cluster != null) {
            cluster.close();
        }
    }

    /** Leaves the write of the entity "hanging" acknowledged, and the second broker stopped. */
    @BeforeEach
    void loseAMarker() {
        KafkaCluster kafka = cluster.kafka();
        store = TestStore.create(cluster.http(0), "store" + ++stores, "d", "other");
        partition = new TopicPartition(
                store.wod().get("/datasets/d").is(200).json().get("topic").asString(), 0);
        Map<TopicPartition, Integer> places = new HashMap<>();
        Wait.until("the new topic", () -> kafka.leaders(1).containsKey(partition));
        kafka.leaders(1).keySet().forEach(each -> places.put(each, each.equals(partition) ? STOPPED_BROKER : 1));
        kafka.admin(
                1,
                admin -> admin.alterPartitionReassignments(places.entrySet().stream()
                                .collect(Collectors.toMap(
                                        Map.Entry::getKey,
                                        place -> Optional.of(new NewPartitionReassignment(List.of(place.getValue()))))))
                        .all());
        Wait.untilAsserted(() -> assertThat(kafka.leaders(1)).containsAllEntriesOf(places));
        Wait.until("a first write", () -> write("d", "first").status() == 200);
        kafka.awaitNoTransactionEnding();

        RequestFault commit =
                kafka.network().inject(RequestFault.Kind.DELAY, request -> request.isFromWriter(ApiKeys.END_TXN));
        CompletableFuture<TestResponse> answer = CompletableFuture.supplyAsync(() -> write("d", "hanging"));
        commit.awaitTriggered();

        CompletableFuture<Void> stopped = CompletableFuture.runAsync(kafka.broker(STOPPED_BROKER)::stop);
        Wait.until(
                "the partition to lose its leader",
                () -> !Integer.valueOf(STOPPED_BROKER).equals(kafka.leaders(1).get(partition)));
        commit.release();
        answer.join().is(200);
        stopped.join();
        kafka.awaitNoTransactionEnding();
    }

    private TestResponse write(String dataset, String id) {
        return store.uda().post("/datasets/" + dataset + "/entities", TestStore.body("{'id':'" + id + "'}"));
    }

    private long awaitRefusalAfterARestart() {
        cluster.node(0).kill();
        cluster.kafka().broker(STOPPED_BROKER).start();
        cluster.node(0).start();
        long offset = hangingProducer().currentTransactionStartOffset().getAsLong();
        Wait.untilAsserted(() -> write("d", "refused")
                .refused(503, "lost the end of the transaction at offset " + offset + " of " + partition));
        write("other", "unaffected").is(200);
        assertThat(metrics()).containsPattern("millrace_hanging_transactions_total\\{outcome=\"refused\"} [1-9]");
        return offset;
    }

    private ProducerState hangingProducer() {
        return cluster
                .kafka()
                .admin(1, admin -> admin.describeProducers(List.of(partition)).partitionResult(partition))
                .activeProducers()
                .stream()
                .filter(producer -> producer.currentTransactionStartOffset().isPresent())
                .findFirst()
                .orElseThrow();
    }

    private static String metrics() {
        return cluster.http(0).get("/actuator/prometheus").is(200).text();
    }

    private void assertServes(String... ids) {
        Wait.until("a write", () -> write("d", "last").status() == 200);
        assertThat(TestStore.names(store.changes("d", ""))).containsExactly(ids);
        assertThat(TestStore.names(store.wod().get("/datasets/d/entities?expand=true")))
                .containsExactlyInAnyOrder(ids);
        cluster.assertVerified();
    }

    @Test
    void aWriterThatSawTheCommitWritesTheMarkerWithoutAnotherRequest() {
        cluster.kafka().broker(STOPPED_BROKER).start();
        Wait.untilAsserted(
                () -> assertThat(metrics()).contains("millrace_hanging_transactions_total{outcome=\"repaired\"} 1"));
        assertThat(TestStore.names(store.changes("d", ""))).containsExactly("first", "hanging");
        assertServes("first", "hanging", "last");
    }

    @Test
    void anOperatorCommitsOneThatNoWriterKnowsOf() {
        long offset = awaitRefusalAfterARestart();
        JarProcess wrong = commitHanging(offset + 1);
        assertThat(wrong.awaitExit()).isNotZero();
        assertThat(wrong.output()).contains("no open transaction starts at offset " + (offset + 1));
        JarProcess right = commitHanging(offset);
        assertThat(right.awaitExit()).as(right::output).isZero();
        assertServes("first", "hanging", "last");
    }

    private JarProcess commitHanging(long offset) {
        return JarProcess.run(
                "commit-hanging",
                "--kafka=" + cluster.kafka().directAddress(1),
                "--topic=" + partition.topic(),
                "--partition=0",
                "--start-offset=" + offset);
    }

    @Test
    void afterAnAbortARepairMakesTheViewsAgreeWithTheFeed() {
        awaitRefusalAfterARestart();
        ProducerState producer = hangingProducer();
        cluster.kafka()
                .admin(
                        1,
                        admin -> admin.abortTransaction(new AbortTransactionSpec(
                                        partition,
                                        producer.producerId(),
                                        (short) producer.producerEpoch(),
                                        producer.coordinatorEpoch().orElse(0)))
                                .all());
        JarProcess check = cluster.verify();
        assertThat(check.awaitExit()).as(check::output).isEqualTo(1);
        assertThat(check.output()).contains(TestStore.EX + "hanging");
        JarProcess repair = cluster.verify("--repair");
        assertThat(repair.awaitExit()).as(repair::output).isZero();
        store.query("subject=" + TestStore.EX + "hanging").is(404);
        cluster.assertVerified();
        Wait.until("a write", () -> write("d", "last").status() == 200);
    }
}
