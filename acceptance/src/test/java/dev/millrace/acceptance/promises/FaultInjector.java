package dev.millrace.acceptance.promises;

import dev.millrace.acceptance.cluster.KafkaCluster;
import dev.millrace.acceptance.cluster.KafkaNetwork;
import dev.millrace.acceptance.cluster.KafkaRequest;
import dev.millrace.acceptance.cluster.RequestFault;
import dev.millrace.acceptance.cluster.RequestFault.Kind;
import dev.millrace.acceptance.cluster.ServerProcess;
import dev.millrace.acceptance.cluster.TestCluster;
import dev.millrace.acceptance.cluster.TestNode;
import dev.millrace.acceptance.harness.Wait;
import java.io.IOException;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayList;
import java.util.EnumMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Random;
import java.util.stream.IntStream;
import org.apache.kafka.common.protocol.ApiKeys;

/** Injects one fault at a time. Each lasts until every unaffected node serves every store again. */
final class FaultInjector {
    enum Fault {
        KILL_NODE,
        WIPE_NODE,
        PAUSE_NODE,
        ROLLING_RESTART,
        NEW_ADDRESS,
        CLOCK_STEP,
        CUT_FROM_KAFKA,
        CUT_FROM_NODES,
        KILL_BROKER,
        PAUSE_BROKER,
        CUT_FROM_CONTROLLER,
        DELAY_END_TXN,
        DELAY_REQUEST,
        DROP_REQUEST,
        DUPLICATE_REQUEST,
        LOSE_RESPONSE
    }

    private static final int NO_NODE = -1;
    private static final Duration CLOCK_STEP = Duration.ofHours(2);

    /** Requests that a hub under load sends constantly, on every version of Kafka. */
    private static final List<ApiKeys> REQUESTS =
            List.of(ApiKeys.PRODUCE, ApiKeys.PRODUCE, ApiKeys.END_TXN, ApiKeys.FETCH, ApiKeys.HEARTBEAT);

    private final TestCluster cluster;
    private final KafkaCluster kafka;
    private final FaultWorkload clients;
    private final Random random;
    private final Map<Fault, Integer> counts = new EnumMap<>(Fault.class);
    private final Map<Fault, List<Double>> secondsToServe = new EnumMap<>(Fault.class);
    private Fault current;

    FaultInjector(TestCluster cluster, FaultWorkload clients, Random random) {
        this.cluster = cluster;
        this.kafka = cluster.kafka();
        this.clients = clients;
        this.random = random;
    }

    /** Returns when the fault is over and the cluster is healthy again. */
    void inject(Fault fault) throws IOException {
        current = fault;
        counts.merge(fault, 1, Integer::sum);
        // The last node has every role, so it is the victim more often.
        int victim = Math.min(random.nextInt(cluster.size() + 1), cluster.size() - 1);
        int broker = 1 + random.nextInt(kafka.size());
        ApiKeys api = REQUESTS.get(random.nextInt(REQUESTS.size()));
        switch (fault) {
            case KILL_NODE, WIPE_NODE -> killNode(victim, fault == Fault.WIPE_NODE);
            case PAUSE_NODE -> pause(cluster.node(victim), victim);
            case ROLLING_RESTART -> restartAll();
            // The middle node holds no writers.
            case NEW_ADDRESS -> moveNode(victim == 1 ? 0 : victim);
            case CLOCK_STEP -> stepClock(victim, random.nextBoolean() ? CLOCK_STEP : CLOCK_STEP.negated());
            case CUT_FROM_KAFKA -> cutFromKafka(victim);
            case CUT_FROM_NODES -> cutFromNodes(victim);
            case KILL_BROKER -> killBroker(broker);
            case PAUSE_BROKER -> pause(kafka.broker(broker), NO_NODE);
            case CUT_FROM_CONTROLLER -> cutFromController(broker);
            case DELAY_END_TXN -> delayEndTxn();
            case DELAY_REQUEST -> delay(api == ApiKeys.END_TXN ? ApiKeys.PRODUCE : api);
            case DROP_REQUEST -> drop(api);
            case DUPLICATE_REQUEST -> disturb(Kind.DUPLICATE, api);
            case LOSE_RESPONSE -> disturb(Kind.LOSE_RESPONSE, api);
        }
        cluster.awaitHealthy();
        kafka.electPreferredLeaders();
        awaitService("after", NO_NODE);
    }

    private void killNode(int victim, boolean wipe) {
        TestNode node = cluster.node(victim);
        announce(node);
        node.kill();
        timeService(victim);
        if (wipe) {
            node.wipe();
        }
        node.start();
    }

    private void killBroker(int id) {
        announce(kafka.broker(id));
        kafka.broker(id).kill();
        timeService(NO_NODE);
        kafka.broker(id).start();
    }

    private void pause(ServerProcess process, int victim) {
        announce(process);
        process.pause();
        timeService(victim);
        process.resume();
    }

    private void restartAll() {
        for (int victim = 0; victim < cluster.size(); victim++) {
            TestNode node = cluster.node(victim);
            announce(node);
            node.stop();
            node.launch();
            timeService(victim);
            node.awaitReady();
            cluster.awaitHealthy();
        }
    }

    /** A node that is killed does not leave its groups, and rejoins them as the same member if it is back in time. */
    private void moveNode(int victim) throws IOException {
        TestNode node = cluster.node(victim);
        announce(node);
        node.kill();
        node.moveToNewAddress();
        node.start();
        Wait.until("a writer on " + node, () -> cluster.holdsWriter(victim));
        cluster.fenceWriters(1);
        timeService(NO_NODE);
    }

    private void stepClock(int victim, Duration step) {
        TestNode node = cluster.node(victim);
        announce(node + " by " + step);
        node.stepClock(step);
        timeService(victim);
        node.stepClock(Duration.ZERO);
        timeService(victim);
    }

    private void cutFromKafka(int victim) {
        announce(cluster.node(victim));
        KafkaNetwork.NetworkPartition cut = kafka.network().cut(request -> request.listener() == victim);
        Wait.until("a request that the cut holds back", cut::triggered);
        timeService(victim);
        cut.heal();
    }

    private void cutFromNodes(int victim) {
        announce(cluster.node(victim));
        cluster.node(victim).link().cut();
        timeService(victim);
        cluster.node(victim).link().heal();
    }

    private void cutFromController(int id) {
        announce(kafka.broker(id));
        long start = System.nanoTime();
        KafkaNetwork.NetworkPartition cut = kafka.depose(id);
        timeService(NO_NODE, start);
        kafka.assertStillLeads(id);
        cut.heal();
    }

    /** The request arrives after its writer has timed out and a later transaction has stored its first records. */
    private void delayEndTxn() {
        RequestFault late = kafka.network().inject(Kind.DELAY, request -> request.isFromWriter(ApiKeys.END_TXN));
        KafkaRequest endTxn = late.awaitTriggered();
        long start = System.nanoTime();
        announce(endTxn);
        late.awaitAbandoned();
        RequestFault next = kafka.network()
                .inject(
                        Kind.DELAY_RESPONSE,
                        request -> request.api() == ApiKeys.PRODUCE
                                && request.clientId().equals(endTxn.clientId()));
        next.awaitAnswered();
        late.release();
        late.awaitAnswered();
        next.release();
        timeService(NO_NODE, start);
    }

    /** The request arrives after its client has disconnected and the cluster has recovered. */
    private void delay(ApiKeys api) {
        RequestFault fault = strike(Kind.DELAY, api);
        long start = System.nanoTime();
        fault.awaitAbandoned();
        timeService(NO_NODE, start);
        fault.release();
        fault.awaitAnswered();
    }

    private void drop(ApiKeys api) {
        RequestFault fault = strike(Kind.DROP, api);
        long start = System.nanoTime();
        fault.awaitAbandoned();
        timeService(NO_NODE, start);
    }

    private void disturb(Kind kind, ApiKeys api) {
        strike(kind, api).awaitAnswered();
        timeService(NO_NODE);
    }

    private RequestFault strike(Kind kind, ApiKeys api) {
        RequestFault fault = kafka.network().inject(kind, request -> request.isFromClient() && request.api() == api);
        announce(fault.awaitTriggered());
        return fault;
    }

    private void announce(Object target) {
        System.out.println(Instant.now() + " " + current + " " + target);
    }

    private void timeService(int victim) {
        timeService(victim, System.nanoTime());
    }

    private void timeService(int victim, long start) {
        awaitService("during", victim);
        secondsToServe.computeIfAbsent(current, unused -> new ArrayList<>()).add((System.nanoTime() - start) / 1e9);
    }

    private void awaitService(String when, int victim) {
        IntStream.range(0, cluster.size())
                .filter(node -> node != victim)
                .forEach(node ->
                        Wait.until("service on node " + node + " " + when + " " + current, () -> clients.served(node)));
    }

    /** For each kind, the seconds from the fault until the other nodes served every store, in Markdown. */
    String failoverTable() {
        StringBuilder table = new StringBuilder("| Fault | Times | Median | Longest |\n|---|---|---|---|\n");
        secondsToServe.forEach((fault, seconds) -> {
            List<Double> sorted = seconds.stream().sorted().toList();
            table.append(String.format(
                    Locale.ROOT,
                    "| %s | %d | %.1f s | %.1f s |%n",
                    fault,
                    counts.get(fault),
                    sorted.get(sorted.size() / 2),
                    sorted.get(sorted.size() - 1)));
        });
        return table.toString();
    }
}
