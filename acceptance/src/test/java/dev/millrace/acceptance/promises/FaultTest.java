package dev.millrace.acceptance.promises;

import static org.assertj.core.api.Assertions.assertThat;

import dev.millrace.acceptance.harness.Scratch;
import dev.millrace.acceptance.harness.Wait;
import java.io.IOException;
import java.time.Instant;
import java.util.ArrayList;
import java.util.Collection;
import java.util.Collections;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.TreeMap;
import java.util.concurrent.TimeUnit;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;

/**
 * The promises on real processes, under a seeded schedule of faults. Each lasts until the rest of the cluster serves
 * again. The properties {@code millrace.faults} and {@code millrace.seed} choose a longer schedule or another.
 */
class FaultTest {
    private enum Fault {
        KILL_NODE,
        PAUSE_NODE,
        KILL_BROKER,
        CUT_FROM_KAFKA,
        CUT_FROM_NODES,
        WIPE_NODE,
        ROLLING_RESTART
    }

    private final long seed = Long.getLong("millrace.seed", 1);
    private final Random random = new Random(seed);
    private final Map<Fault, List<Double>> secondsToServe = new TreeMap<>();
    private TestCluster cluster;
    private Clients clients;

    @Test
    @Timeout(value = 3, unit = TimeUnit.HOURS)
    void thePromisesHoldUnderFaults() throws Exception {
        History history = new History();
        try (TestCluster started = new TestCluster()) {
            cluster = started;
            clients = new Clients(cluster, history, seed);
            clients.start();
            for (Fault fault : schedule(Integer.getInteger("millrace.faults", Fault.values().length))) {
                cluster.awaitWhole();
                cluster.signIn();
                Wait.until(
                        "service before " + fault, () -> clients.served(0) && clients.served(1) && clients.served(2));
                // The last node has every role, so it is the victim more often.
                inject(fault, Math.min(random.nextInt(TestCluster.SIZE + 1), TestCluster.SIZE - 1));
            }
            cluster.awaitWhole();
            clients.finish();
        }

        System.out.println("Seed " + seed + ": " + history.summary());
        secondsToServe.forEach((fault, seconds) -> System.out.println(fault + ", seconds until the others served: "
                + seconds.stream().sorted().toList()));
        Promise.assertAllKept(history, seed);
        assertThat(history.writes)
                .extracting(History.Write::outcome)
                .contains(History.Outcome.ACKNOWLEDGED, History.Outcome.UNKNOWN);
        assertThat(List.of(history.reads, history.pages, history.syncs)).noneMatch(Collection::isEmpty);
    }

    private List<Fault> schedule(int length) {
        List<Fault> schedule = new ArrayList<>();
        while (schedule.size() < length) {
            List<Fault> round = new ArrayList<>(List.of(Fault.values()));
            Collections.shuffle(round, random);
            schedule.addAll(round);
        }
        return schedule.subList(0, length);
    }

    private void inject(Fault fault, int victim) throws IOException {
        String node = "node-" + (victim + 1);
        System.out.println(Instant.now() + " " + fault + " " + (victim + 1));
        switch (fault) {
            case KILL_NODE, WIPE_NODE, KILL_BROKER -> {
                String member = fault == Fault.KILL_BROKER ? "broker-" + (1 + random.nextInt(TestCluster.SIZE)) : node;
                cluster.stop(member, "KILL");
                awaitService(fault, victim);
                if (fault == Fault.WIPE_NODE) {
                    Stream.of("views", "writer", "node-id")
                            .forEach(name ->
                                    Scratch.delete(cluster.directory(node).resolve(name)));
                }
                cluster.release(member);
            }
            case PAUSE_NODE -> {
                cluster.signal(node, "STOP");
                awaitService(fault, victim);
                cluster.signal(node, "CONT");
            }
            case CUT_FROM_KAFKA -> {
                cluster.kafkaLinks(victim).forEach(Link::cut);
                awaitService(fault, victim);
                cluster.kafkaLinks(victim).forEach(Link::mend);
            }
            case CUT_FROM_NODES -> {
                // Kafka still counts the node in, so nothing fails over. Its own clients must be served all the same.
                cluster.nodeLink(victim).cut();
                int read = cluster.node((victim + 1) % TestCluster.SIZE)
                        .get("/stores/s0/datasets/a/entities")
                        .status();
                assertThat(read).as("an answer, and no hang").isIn(200, 503);
                Wait.until("service on the node that is cut off", () -> clients.served(victim));
                cluster.nodeLink(victim).mend();
            }
            case ROLLING_RESTART -> {
                for (int each = 0; each < TestCluster.SIZE; each++) {
                    cluster.stop("node-" + (each + 1), "TERM");
                    cluster.release("node-" + (each + 1));
                    awaitService(fault, each);
                    cluster.awaitWhole();
                }
            }
        }
    }

    private void awaitService(Fault fault, int victim) {
        long start = System.nanoTime();
        Wait.until("service during " + fault, () -> clients.served((victim + 1) % TestCluster.SIZE));
        secondsToServe
                .computeIfAbsent(fault, unused -> new ArrayList<>())
                .add(Math.round((System.nanoTime() - start) / 1e8) / 10.0);
    }
}
