package dev.millrace.acceptance.verify;

import static dev.millrace.acceptance.harness.TestStore.EX;
import static org.assertj.core.api.Assertions.assertThat;

import dev.millrace.acceptance.cluster.FaultsProfile;
import dev.millrace.acceptance.cluster.KafkaCluster;
import dev.millrace.acceptance.cluster.TestCluster;
import dev.millrace.acceptance.harness.TestStore;
import dev.millrace.client.Credentials;
import dev.millrace.client.MillraceClient;
import dev.millrace.client.VerifyRequest;
import dev.millrace.client.VerifySummary;
import dev.millrace.schemas.entity.Entity;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;

@FaultsProfile
@Tag("verify")
class ClusterVerifyTest {
    /** More than one page of the index, and of each shard's history. */
    private static final int ENTITIES = 9_000;

    @Test
    void aNodeThatHoldsNothingVerifiesAndRepairsThroughAFailover() throws IOException {
        try (TestCluster cluster =
                new TestCluster("verify", KafkaCluster.builder().brokers(1), 3)) {
            cluster.node(0).flags("--roles=query");
            cluster.start();
            TestStore store = TestStore.create(cluster.http(0), "atlas", "places");
            for (int version = 1; version <= 3; version++) {
                String rest = "','refs':{'wod:sameas':'v" + version + "'}}";
                store.put(
                        "places",
                        IntStream.range(0, ENTITIES)
                                .mapToObj(i -> "{'id':'e" + i + rest)
                                .toArray(String[]::new));
            }
            try (DamageProducer damage =
                    new DamageProducer(cluster.kafka().directAddress(1), "millrace.", store, "places")) {
                damage.toTopicAndJournal(damage.version(
                        2, Entity.builder(EX + "e7").text(EX + "n", "right").build()));
            }
            String token = cluster.http(0).headers().get(1).replace("Bearer ", "");
            VerifyRequest verify = MillraceClient.of(cluster.node(0).url(), Credentials.bearer(token))
                    .store("atlas")
                    .verify();
            int doomed = cluster.holdsWriter(1) ? 1 : 2;
            List<String> different = new ArrayList<>();

            VerifySummary summary = verify.repair().run(line -> {
                if ("index".equals(line.text("phase")) && line.integer("pass", 0) == 1) {
                    cluster.node(doomed).kill();
                } else if ("difference".equals(line.text("type"))) {
                    different.add(line.text("id"));
                }
            });

            assertThat(different).containsExactly(EX + "e7");
            assertThat(summary).isEqualTo(new VerifySummary(1, ENTITIES, 0, 1, 0, 0));
            assertThat(store.query("subject=" + EX + "e7").is(200).text()).contains("right");
            cluster.assertNoThreadDied();
        }
    }
}
