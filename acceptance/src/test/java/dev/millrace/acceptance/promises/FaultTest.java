package dev.millrace.acceptance.promises;

import static org.assertj.core.api.Assertions.assertThat;

import dev.millrace.acceptance.cluster.FaultsProfile;
import dev.millrace.acceptance.cluster.KafkaCluster;
import dev.millrace.acceptance.cluster.KafkaProcess;
import dev.millrace.acceptance.cluster.TestCluster;
import dev.millrace.acceptance.promises.FaultInjector.Fault;
import dev.millrace.ingest.promises.OperationHistory;
import dev.millrace.ingest.promises.Promise;
import java.util.ArrayList;
import java.util.Collection;
import java.util.Collections;
import java.util.List;
import java.util.Random;
import java.util.concurrent.TimeUnit;
import java.util.stream.Stream;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;

/**
 * The promises on real processes, under a seeded schedule of faults. The properties {@code millrace.faults}, {@code
 * millrace.seed} and {@code millrace.fault.kinds} choose a longer schedule, another order, or only some kinds.
 */
@FaultsProfile
@Tag("promises")
class FaultTest {
    /** Each role is on at least two nodes, and two nodes each lack some. */
    private static final List<String> ROLES = List.of("ingest,sync", "processor,query", "ingest,processor,query,sync");

    private final long seed = Long.getLong("millrace.seed", 1);
    private final Random random = new Random(seed);

    @Test
    @Timeout(value = 3, unit = TimeUnit.HOURS)
    void thePromisesHoldUnderFaults() throws Exception {
        OperationHistory history = new OperationHistory();
        try (TestCluster cluster = new TestCluster("schedule", KafkaCluster.builder(), ROLES.size())) {
            for (int node = 0; node < ROLES.size(); node++) {
                cluster.node(node).flags("--roles=" + ROLES.get(node)).withFakeClock();
            }
            cluster.start();
            try (FaultWorkload clients = new FaultWorkload(cluster, history, seed)) {
                FaultInjector injector = new FaultInjector(cluster, clients, random);
                clients.start();
                try {
                    for (Fault fault : schedule()) {
                        injector.inject(fault);
                    }
                    clients.finish();
                } finally {
                    System.out.println("Kafka " + KafkaProcess.VERSION + ", seed " + seed + ": " + history.summary());
                    System.out.println(injector.failoverTable());
                }
            }
            Promise.assertAllKept(history, seed);
            cluster.assertNoThreadDied();
            cluster.assertVerified();
        }
        assertThat(history.writes)
                .extracting(OperationHistory.Write::outcome)
                .contains(OperationHistory.Outcome.ACKNOWLEDGED, OperationHistory.Outcome.UNKNOWN);
        assertThat(List.of(history.reads, history.pages, history.syncs)).noneMatch(Collection::isEmpty);
    }

    /** Rounds that each contain every kind of fault, shuffled. */
    private List<Fault> schedule() {
        String chosen = System.getProperty("millrace.fault.kinds");
        List<Fault> kinds = chosen == null
                ? List.of(Fault.values())
                : Stream.of(chosen.split(",")).map(Fault::valueOf).toList();
        int length = Integer.getInteger("millrace.faults", kinds.size());
        List<Fault> schedule = new ArrayList<>();
        while (schedule.size() < length) {
            List<Fault> round = new ArrayList<>(kinds);
            Collections.shuffle(round, random);
            schedule.addAll(round);
        }
        return schedule.subList(0, length);
    }
}
