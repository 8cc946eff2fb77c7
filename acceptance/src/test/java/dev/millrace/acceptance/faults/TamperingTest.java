package dev.millrace.acceptance.faults;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import dev.millrace.acceptance.cluster.FaultsProfile;
import dev.millrace.acceptance.harness.JarProcess;
import dev.millrace.acceptance.harness.TestHub;
import dev.millrace.acceptance.harness.TestResponse;
import dev.millrace.acceptance.harness.TestStore;
import dev.millrace.acceptance.harness.Wait;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.stream.Stream;
import org.apache.kafka.clients.admin.Admin;
import org.apache.kafka.clients.admin.NewTopic;
import org.apache.kafka.clients.producer.KafkaProducer;
import org.apache.kafka.clients.producer.ProducerRecord;
import org.apache.kafka.common.serialization.ByteArraySerializer;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import tools.jackson.databind.JsonNode;

/** Something other than the hub writes to its topics or deletes them, or a node is started with wrong flags. */
@FaultsProfile
class TamperingTest {
    private static TestHub broker;
    private static Admin admin;

    @BeforeAll
    static void start() {
        broker = new TestHub("--no-fsync").start();
        admin = Admin.create(Map.of("bootstrap.servers", broker.kafka()));
    }

    @AfterAll
    static void stop() {
        admin.close(Duration.ZERO);
        broker.close();
    }

    private static TestHub node(String prefix, String... flags) {
        return new TestHub(Stream.concat(
                        Stream.of("--kafka", broker.kafka(), "--topic-prefix", prefix, "--partitions", "2"),
                        Stream.of(flags))
                .toArray(String[]::new));
    }

    private static void forge(String topic, String key, String value) throws Exception {
        try (var producer = new KafkaProducer<>(
                Map.<String, Object>of("bootstrap.servers", broker.kafka()),
                new ByteArraySerializer(),
                new ByteArraySerializer())) {
            var record = new ProducerRecord<>(topic, 0, key.getBytes(UTF_8), value.getBytes(UTF_8));
            record.headers().add("format", "1".getBytes(UTF_8)).add("version", "1".getBytes(UTF_8));
            producer.send(record).get();
        }
    }

    private static String topic(TestStore store) {
        return store.wod().get("/datasets/d").is(200).json().get("topic").asString();
    }

    private static void delete(String topic) throws Exception {
        admin.deleteTopics(List.of(topic)).all().get();
        Wait.until("the deletion", () -> !admin.listTopics().names().get().contains(topic));
    }

    private static String refusal(TestHub node) {
        try (node) {
            assertThat(node.launch().jar().awaitExit()).as(node.jar()::output).isEqualTo(1);
            return node.jar().output();
        }
    }

    @Test
    void malformedRecordsWithTheHubsHeadersStopNothing(@TempDir Path directory) throws Exception {
        try (TestHub hub = node("forged.").start()) {
            TestStore store = hub.store("d");
            store.put("d", "{'id':'a'}");
            forge("forged.catalogue", "junk", "junk");
            forge("forged.catalogue", "dataset/x", "{}");
            forge(topic(store), "urn:x", "junk");
            forge(
                    topic(store),
                    "urn:y",
                    "{\"id\":\"urn:y\",\"props\":{\"urn:p\":{{},\"refs\":{},\"recorded\":1797830311649128553}");
            hub.stop();
            hub.start();
            store.put("d", "{'id':'b'}");
            assertThat(TestStore.names(store.wod().get("/datasets/d/changes?expand=true")))
                    .containsExactly("a", "b");
            assertThat(store.uda().get("/datasets/d/changes").ids()).hasSize(2);
            JarProcess verify = JarProcess.run("verify", "--url", hub.http().base(), "--json");
            assertThat(verify.awaitExit()).as(verify::output).isZero();
            assertThat(verify.output().lines().filter(line -> line.contains(topic(store))))
                    .hasSize(2);
            String archive = directory.resolve("backup").toString();
            assertThat(JarProcess.run(
                                    "backup",
                                    archive,
                                    "--store",
                                    store.name(),
                                    "--url",
                                    hub.http().base())
                            .awaitExit())
                    .isZero();
            JarProcess restore =
                    JarProcess.run("restore", archive, "--url", broker.http().base());
            assertThat(restore.awaitExit()).as(restore::output).isZero();
            assertThat(TestStore.names(TestStore.on(broker.http(), store.name()).changes("d", "")))
                    .containsExactly("a", "b");
        }
    }

    @Test
    void aDeletedJournalStopsTheStartUntilItIsCreatedAndRepaired() throws Exception {
        try (TestHub hub = node("lost.").start()) {
            TestStore store = hub.store("d");
            store.put("d", "{'id':'a'}");
            hub.stop();
            delete("lost.journal");
            assertThat(refusal(hub)).contains("not its topic lost.journal");
            admin.createTopics(List.of(
                            new NewTopic("lost.journal", 2, (short) 1).configs(Map.of("cleanup.policy", "compact"))))
                    .all()
                    .get();
            hub.start();
            JarProcess repair =
                    JarProcess.run("verify", "--repair", "--url", hub.http().base());
            assertThat(repair.awaitExit()).as(repair::output).isZero();
            assertThat(store.query("subject=" + TestStore.EX + "a").ids()).hasSize(1);
        }
    }

    @Test
    void aDatasetsTopicThatWasCreatedAgainIsNamedAndOthersGoOn() throws Exception {
        TestStore store = broker.store("d", "e");
        String topic = topic(store);
        store.put("d", "{'id':'a'}", "{'id':'b'}");
        store.changes("d", "").is(200);
        store.query("subject=" + TestStore.EX + "a").is(200);
        delete(topic);
        admin.createTopics(List.of(new NewTopic(topic, 1, (short) 1).configs(Map.of("cleanup.policy", "compact"))))
                .all()
                .get();
        store.uda().post("/datasets/d/entities", TestStore.body("{'id':'c'}")).is(503);
        Wait.untilAsserted(() -> store.uda()
                .post("/datasets/d/entities", TestStore.body("{'id':'c'}"))
                .refused(503, topic));
        store.changes("d", "").refused(503, topic, "has lost its records");
        store.put("e", "{'id':'a'}");
        assertThat(TestStore.names(store.uda().get("/datasets/d/entities?expand=true&consistency=eventual")))
                .contains("a", "b");
    }

    @Test
    void aNodeWhoseUrlIsAnothersGivesUpItsRoles() {
        try (TestHub first = node("twins.").start();
                TestHub second =
                        node("twins.", "--node-url", first.http().base()).launch()) {
            second.jar().awaitOutput("gives up the roles");
            second.http().get("/actuator/health/readiness").is(503);
            Wait.untilAsserted(() -> {
                TestStore store = first.store("d");
                store.put("d", "{'id':'a'}");
                assertThat(store.uda().get("/datasets/d/entities").ids()).hasSize(1);
            });
            assertThat(first.jar().output()).contains("same URL").doesNotContain("gives up");
        }
    }

    @Test
    void settingsThatCannotWorkAreRefusedBeforeATopicIsCreated() throws Exception {
        assertThat(refusal(node("unfit.", "--topic-setting", "cleanup.policy=")))
                .contains("cleanup.policy=delete");
        assertThat(refusal(node("unfit.", "--topic-setting", "max.message.bytes=20000")))
                .contains("at least 65536");
        assertThat(admin.listTopics().names().get()).noneMatch(name -> name.startsWith("unfit."));
    }

    @Test
    void aFullSyncOfLongIdsFitsSmallRecords() {
        try (TestHub hub =
                node("small.", "--topic-setting", "max.message.bytes=65536").start()) {
            TestStore store = hub.store("d");
            Random random = new Random(1);
            String[] entities = Stream.generate(
                            () -> "{'id':'" + new java.math.BigInteger(10_000, random).toString(36) + "'}")
                    .limit(200)
                    .toArray(String[]::new);
            store.put("d", entities);
            store.put("d", "{'id':'gone'}");
            JsonNode counts = store.uda()
                    .with("universal-data-api-full-sync-id", "s")
                    .with("universal-data-api-full-sync-start", "true")
                    .with("universal-data-api-full-sync-end", "true")
                    .post("/datasets/d/entities", TestStore.body(entities))
                    .is(200)
                    .json();
            assertThat(counts).isEqualTo(TestResponse.tree("{'received':200,'changed':0,'unchanged':200,'deleted':1}"));
        }
    }
}
