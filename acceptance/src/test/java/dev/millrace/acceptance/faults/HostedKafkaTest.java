package dev.millrace.acceptance.faults;

import static org.assertj.core.api.Assertions.assertThat;

import dev.millrace.acceptance.cluster.FakeClock;
import dev.millrace.acceptance.cluster.FaultsProfile;
import dev.millrace.acceptance.cluster.HostedTopicPolicy;
import dev.millrace.acceptance.cluster.KafkaCluster;
import dev.millrace.acceptance.harness.JarProcess;
import dev.millrace.acceptance.harness.TestHub;
import dev.millrace.acceptance.harness.TestResponse;
import dev.millrace.acceptance.harness.TestStore;
import dev.millrace.acceptance.harness.Wait;
import java.io.IOException;
import java.nio.file.Path;
import java.time.Duration;
import java.time.Instant;
import java.util.Base64;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.stream.Stream;
import org.apache.kafka.clients.admin.AlterConfigOp;
import org.apache.kafka.clients.admin.Config;
import org.apache.kafka.clients.admin.ConfigEntry;
import org.apache.kafka.common.config.ConfigResource;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import tools.jackson.databind.JsonNode;

/** A cluster that caps records at 8 MiB, allows only some topic settings, and refuses old timestamps. */
@FaultsProfile
class HostedKafkaTest {
    private static KafkaCluster kafka;
    private static TestHub hub;

    @BeforeAll
    static void start() {
        kafka = KafkaCluster.builder()
                .brokers(1)
                .setting("create.topic.policy.class.name", HostedTopicPolicy.class.getName())
                .setting("log.message.timestamp.before.max.ms", "120000")
                .start("hosted", 1);
        hub = node("--topic-setting", "retention.bytes=-1", "--topic-setting", "compression.type=lz4")
                .start();
    }

    private static TestHub node(String... flags) {
        return new TestHub(
                Stream.concat(Stream.of("--kafka", kafka.directAddress(1), "--partitions", "2"), Stream.of(flags))
                        .toArray(String[]::new));
    }

    @AfterAll
    static void stop() throws IOException {
        hub.close();
        kafka.close();
    }

    /** An entity with incompressible text. */
    private static String entity(String id, int bytes) {
        byte[] noise = new byte[bytes / 4 * 3];
        new Random(bytes).nextBytes(noise);
        return "{'id':'" + id + "','props':{'p':'" + Base64.getEncoder().encodeToString(noise) + "'}}";
    }

    private static String topic(TestStore store) {
        return store.wod().get("/datasets/d").is(200).json().get("topic").asString();
    }

    @Test
    void theEntityLimitFollowsTheClustersAndARefusalSaysSo() {
        TestStore store = hub.store("d");
        store.uda()
                .post(
                        "/datasets/d/entities",
                        TestStore.body("{'id':'small'}", entity("over", HostedTopicPolicy.MAX_MESSAGE_BYTES)))
                .refused(413, "max-entity-bytes", "max.message.bytes at 8388608");
        store.put("d", entity("under", HostedTopicPolicy.MAX_MESSAGE_BYTES - (65 << 10)));
        assertThat(TestStore.names(store.changes("d", ""))).containsExactly("under");
        assertThat(store.query("subject=" + TestStore.EX + "under").ids()).hasSize(1);
    }

    @Test
    void whatCouldNotBeSetIsSaidOnce() {
        hub.store("d", "e");
        for (String setting : List.of("unclean.leader.election.enable", "min.compaction.lag.ms", "max.message.bytes")) {
            assertThat(hub.jar().output().lines().filter(line -> line.contains(setting)))
                    .as(setting)
                    .hasSize(1);
        }
    }

    @Test
    void theOperatorsSettingsReachTheTopics() {
        ConfigResource topic = new ConfigResource(ConfigResource.Type.TOPIC, topic(hub.store("d")));
        Config config = kafka.admin(
                        1, admin -> admin.describeConfigs(List.of(topic)).all())
                .get(topic);
        assertThat(config.get("compression.type").value()).isEqualTo("lz4");
        assertThat(config.get("cleanup.policy").value()).isEqualTo("compact");
    }

    @Test
    void aDatasetShowsTheReplayWindowThatItHasAndALongerOneIsRefused() {
        TestStore store = hub.store("d");
        assertThat(store.wod()
                        .get("/datasets/d")
                        .is(200)
                        .json()
                        .get("replayWindow")
                        .asString())
                .isEqualTo("PT0S");
        store.uda().post("/datasets/e", "{'replayWindow':'30d'}").refused(400, "replayWindow", "min.compaction.lag.ms");
        store.uda().get("/datasets/e").is(404);
    }

    @Test
    void aRecordThatOnlyItsTopicRefusesFailsItsOwnRequestAndNoOther() {
        TestStore store = hub.store("d", "e");
        ConfigResource topic = new ConfigResource(ConfigResource.Type.TOPIC, topic(store));
        var lower = new AlterConfigOp(new ConfigEntry("max.message.bytes", "500000"), AlterConfigOp.OpType.SET);
        kafka.admin(
                1,
                admin -> admin.incrementalAlterConfigs(Map.of(topic, List.of(lower)))
                        .all());
        Wait.until(
                "the broker to have the lower limit",
                () -> kafka.admin(
                                1,
                                admin -> admin.describeConfigs(List.of(topic)).all())
                        .get(topic)
                        .get("max.message.bytes")
                        .value()
                        .equals("500000"));
        CompletableFuture<TestResponse> large = CompletableFuture.supplyAsync(() ->
                store.uda().post("/datasets/d/entities", TestStore.body("{'id':'small'}", entity("large", 1 << 20))));
        int others = 0;
        do {
            store.put("e", "{'id':'e" + others++ + "'}");
        } while (!large.isDone());
        large.join().refused(413, "max.message.bytes");
        assertThat(store.changes("d", "").ids()).isEmpty();
        assertThat(store.changes("e", "").ids()).hasSize(others);
    }

    @Test
    void aBackupFromLongAgoIsRestoredWithItsTimes(@TempDir Path directory) {
        String archive = directory.resolve("backup").toString();
        FakeClock clock = new FakeClock();
        clock.set(Duration.ofHours(-2));
        JsonNode original;
        try (TestHub earlier = new TestHub("--no-fsync")) {
            clock.environment().forEach(earlier::environment);
            TestStore store = TestStore.create(earlier.start().http(), "old", "d");
            store.put("d", "{'id':'a'}");
            original = store.changes("d", "").entities().get(0);
            JarProcess backup = JarProcess.run("backup", archive, "--url", "http://127.0.0.1:" + earlier.port());
            assertThat(backup.awaitExit()).as(backup::output).isZero();
        }
        assertThat(Instant.EPOCH.plusNanos(original.get("recorded").asLong()))
                .isBefore(Instant.now().minus(Duration.ofHours(1)));
        JarProcess restore = JarProcess.run("restore", archive, "--url", "http://127.0.0.1:" + hub.port());
        assertThat(restore.awaitExit()).as(restore::output).isZero();
        assertThat(TestStore.on(hub.http(), "old").changes("d", "").entities()).containsExactly(original);
    }

    @Test
    void aSettingThatLosesDataOrThatTheClusterRefusesStopsTheStart() {
        Map.of("cleanup.policy=delete", "can lose data", "segment.ms=60000", "The setting segment.ms cannot be changed")
                .forEach((setting, cause) -> {
                    try (TestHub refused = node("--topic-prefix", "refused.", "--topic-setting", setting)
                            .launch()) {
                        assertThat(refused.jar().awaitExit()).isNotZero();
                        assertThat(refused.jar().output()).contains(cause);
                    }
                });
        Set<String> topics = kafka.admin(1, admin -> admin.listTopics().names());
        assertThat(topics).noneMatch(name -> name.startsWith("refused."));
    }

    @Test
    void aHubThatHasItsTopicsStartsThoughTheClusterWouldRefuseNewOnes() {
        TestStore store = hub.store("d");
        store.put("d", "{'id':'a'}");
        try (TestHub second =
                node("--roles", "query", "--topic-setting", "segment.ms=60000").start()) {
            TestStore there = TestStore.on(second.http(), store.name());
            assertThat(TestStore.names(there.changes("d", ""))).containsExactly("a");
            there.uda().post("/datasets/e", "").refused(503, "segment.ms cannot be changed");
        }
    }
}
