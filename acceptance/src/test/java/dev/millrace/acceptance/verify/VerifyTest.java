package dev.millrace.acceptance.verify;

import static dev.millrace.acceptance.harness.TestStore.EX;
import static dev.millrace.acceptance.harness.TestStore.names;
import static org.assertj.core.api.Assertions.assertThat;

import dev.millrace.acceptance.harness.JarProcess;
import dev.millrace.acceptance.harness.TestHub;
import dev.millrace.acceptance.harness.TestResponse;
import dev.millrace.acceptance.harness.TestStore;
import dev.millrace.acceptance.harness.Wait;
import dev.millrace.client.MillraceClient;
import dev.millrace.client.VerifyRequest;
import dev.millrace.client.VerifySummary;
import dev.millrace.schemas.entity.Entity;
import dev.millrace.schemas.entity.Vocabulary;
import java.io.IOException;
import java.nio.file.Files;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.IntConsumer;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.apache.kafka.clients.producer.KafkaProducer;
import org.apache.kafka.clients.producer.ProducerRecord;
import org.apache.kafka.common.serialization.StringSerializer;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import tools.jackson.databind.JsonNode;

/** Uses a hub of its own, since it damages the topics that all stores share. That hub's broker compacts constantly. */
@Tag("verify")
class VerifyTest {
    private static TestHub hub;

    @BeforeAll
    static void start() throws IOException {
        hub = new TestHub(
                "--no-fsync",
                "--broker-setting",
                "log.roll.ms=500",
                "--broker-setting",
                "log.cleaner.backoff.ms=100",
                "--broker-setting",
                "log.cleaner.min.cleanable.ratio=0");
        Files.writeString(Files.createDirectories(hub.data().resolve("verify")).resolve("000001.sst"), "of a crash");
        hub.start();
        assertThat(hub.data().resolve("verify")).doesNotExist();
    }

    @AfterAll
    static void stop() {
        hub.close();
    }

    @Test
    void everyKindOfDamageIsListedAndRepaired() throws Exception {
        TestStore store = hub.store("people", "lost", "open");
        store.uda().post("/datasets/latest", "{'history':false}").is(200);
        damagePeople(store);
        damageOthers(store);
        String feed = store.changes("people", "").token();
        String clusters = store.uda().get("/changes?sameas=both").token();

        JarProcess found = command(store, "--json");
        assertThat(found.awaitExit()).as(found.output()).isOne();
        List<JsonNode> lines =
                found.output().lines().map(TestResponse.JSON::readTree).toList();
        assertThat(ofType("difference", lines)
                        .map(line -> line.get("dataset").asString() + " "
                                + line.get("id").asString().replace(EX, "")))
                .containsExactlyInAnyOrder(
                        "people lower",
                        "people equal",
                        "people behind",
                        "people onlyTopic",
                        "people phantom",
                        "people ahead",
                        "people gap",
                        "people extra",
                        "people mislinked",
                        "people onlyLinks",
                        "people unindexed",
                        "open shadowed",
                        "latest lower",
                        "lost everywhere",
                        "lost onlyIndex");
        assertThat(ofType("foreign", lines).map(line -> line.get("topic").asString()))
                .containsExactly(
                        store.wod().get("/datasets/open").json().get("topic").asString());
        assertThat(metric("differences")).isEqualTo(15);
        assertThat(store.changes("people", "&since=" + feed).ids()).isEmpty();

        JarProcess repaired = command(store, "--repair");
        assertThat(repaired.awaitExit()).as(repaired.output()).isZero();
        assertThat(repaired.output())
                .contains(EX + "unindexed  differs in index  (versions: topic 1, journal 1, index none, views 1)")
                .contains("15 differed, and after the repair none does", "Found 1 record that no hub wrote");
        assertThat(verify(store).run().differences()).isZero();
        assertThat(metric("differences")).isZero();
        assertThat(hub.data().resolve("verify")).doesNotExist();

        assertThat(names(store.changes("people", "&since=" + feed)))
                .as("only what needs a new version number is in the feed again")
                .containsExactlyInAnyOrder("lower", "equal", "phantom", "ahead");
        assertThat(names(store.uda().get("/changes?expand=true&sameas=both&since=" + clusters)))
                .as("both sides of a split cluster")
                .contains("mislinked", "bystander");
        assertRightAnswers(store);
        assertWritesWork(store);
    }

    private static void damagePeople(TestStore store) {
        for (String title : List.of("first", "second", "third")) {
            store.put("people", titled("lower", title));
        }
        Stream.of("fine", "bystander", "equal", "behind", "ahead", "gap", "extra", "mislinked")
                .forEach(name -> store.put("people", titled(name, "first")));
        try (DamageProducer damage = damage(store, "people")) {
            damage.toTopicAndJournal(damage.version(2, entity("lower", "right").build()));
            damage.toTopicAndJournal(damage.version(1, entity("equal", "right").build()));
            damage.toTopic(damage.version(2, linked("behind", "right")));
            damage.toTopic(damage.version(1, entity("onlyTopic", "right").build()));
            damage.toJournal(damage.version(1, linked("phantom", "wrong")));
            damage.toLinks("phantom", "fine");
            damage.toJournal(damage.version(2, linked("ahead", "wrong")));
            damage.toTopic(damage.version(2, entity("gap", "second").build()));
            damage.toTopicAndJournal(damage.version(3, entity("gap", "right").build()));
            damage.toJournal(damage.version(2, entity("extra", "wrong").build()));
            damage.toTopicAndJournal(damage.version(3, entity("extra", "right").build()));
            damage.toLinks("mislinked", "bystander");
            damage.toLinks("onlyLinks", "fine");
            damage.toTopicAndJournal(
                    damage.version(1, entity("unindexed", "right").build()));
        }
        // As after a real fault, the writer has moved past these records and will never read them.
        store.put("people", titled("later", "first"));
    }

    private static void damageOthers(TestStore store) throws Exception {
        store.put("latest", titled("lower", "first"));
        store.put("latest", titled("lower", "second"));
        try (DamageProducer damage = damage(store, "latest")) {
            damage.toTopicAndJournal(damage.version(1, entity("lower", "newest").build()));
        }
        store.put("open", titled("shadowed", "first"));
        try (DamageProducer damage = damage(store, "open")) {
            damage.foreign(damage.topic(), EX + "shadowed");
        }
        store.put("lost", titled("everywhere", "lost"), titled("onlyIndex", "lost"));
        try (DamageProducer damage = damage(store, "lost")) {
            damage.emptyTopic();
            damage.removeFromJournal("onlyIndex", 1);
        }
        assertThat(store.put("lost", titled("onlyIndex", "lost"))
                        .get("unchanged")
                        .asInt())
                .isOne();
    }

    private static void assertRightAnswers(TestStore store) {
        Map.of(
                        "lower", "right third second first",
                        "equal", "right first",
                        "behind", "right first",
                        "phantom", "deleted deleted",
                        "ahead", "first first first",
                        "gap", "right second first",
                        "extra", "right first first",
                        "fine", "first")
                .forEach((name, titles) -> assertThat(history(store, "people", name))
                        .as("the history of %s", name)
                        .isEqualTo(titles));
        assertThat(history(store, "open", "shadowed")).isEqualTo("first first");
        assertThat(history(store, "latest", "lower")).isEqualTo("newest");
        assertThat(names(store.uda().get("/datasets/lost/entities?expand=true")))
                .isEmpty();
        assertThat(names(store.query("dataset=people&text=right")))
                .containsExactlyInAnyOrder("lower", "equal", "behind", "onlyTopic", "gap", "extra", "unindexed");
        assertThat(names(store.query("text=wrong"))).isEmpty();
        assertThat(names(store.query("connected-to=" + EX + "bystander"))).containsExactly("behind");
        assertThat(cluster(store, "fine")).containsExactly("fine", "behind");
        assertThat(cluster(store, "mislinked")).containsExactly("mislinked");
    }

    private static void assertWritesWork(TestStore store) {
        JsonNode resent = store.put("lost", titled("everywhere", "lost"), titled("onlyIndex", "lost"));
        assertThat(resent.get("changed").asInt()).isEqualTo(2);
        JsonNode same = store.put("people", titled("unindexed", "right"), titled("lower", "right"));
        assertThat(same.get("unchanged").asInt()).isEqualTo(2);
        store.put("people", titled("lower", "next"));
        assertThat(history(store, "people", "lower")).startsWith("next right");
        assertThat(verify(store).run().differences()).isZero();
    }

    @Test
    void writesCompactionAndDeletionsRaiseNoAlarm() {
        TestStore store = hub.store("kept");
        store.uda()
                .post("/datasets/brief", "{'history':false,'replayWindow':'0s','partitions':2}")
                .is(200);
        store.uda().post("/datasets/short", "{'replayWindow':'0s'}").is(200);
        AtomicBoolean stop = new AtomicBoolean();
        AtomicInteger deletions = new AtomicInteger();
        CompletableFuture<Void> writes = repeat(
                stop,
                round -> Stream.of("kept", "brief", "short").forEach(dataset -> store.put(dataset, churn(round))));
        CompletableFuture<Void> deleting = repeat(stop, round -> {
            store.uda().post("/datasets/doomed", "").is(200);
            store.put("doomed", churn(round));
            store.uda().delete("/datasets/doomed").is(200);
            deletions.incrementAndGet();
        });
        List<VerifySummary> runs = new ArrayList<>();
        try {
            Wait.until("five verifications beside writes", () -> {
                VerifySummary summary = verify(store)
                        .run(line ->
                                assertThat(line.text("type")).as("%s", line).isNotEqualTo("difference"));
                if (summary.skipped() > 0 && summary.entities() > 0) {
                    runs.add(summary);
                }
                return (runs.size() >= 5 && deletions.get() >= 3) || writes.isDone() || deleting.isDone();
            });
        } finally {
            stop.set(true);
        }
        CompletableFuture.allOf(writes, deleting).join();
        VerifySummary quiet = verify(store).run();
        assertThat(quiet.differences() + quiet.skipped()).isZero();
        assertThat(quiet.datasets()).isEqualTo(3);
    }

    /** An open transaction in the dataset's topic blocks the first verification. */
    @Test
    void oneRunsAtATimeAndEndsWhenItsClientLeaves() {
        TestStore store = hub.store("held");
        String topic = store.wod().get("/datasets/held").json().get("topic").asString();
        hub.http().post("/verify?store=nowhere", "").refused(404, "nowhere");
        hub.http().post("/verify?repair=maybe", "").refused(400, "repair");
        Map<String, Object> config = Map.of("bootstrap.servers", hub.kafka(), "transactional.id", "holder");
        try (var holder = new KafkaProducer<>(config, new StringSerializer(), new StringSerializer())) {
            holder.initTransactions();
            holder.beginTransaction();
            holder.send(new ProducerRecord<>(topic, "key", "value"));
            holder.flush();
            try (var first = MillraceClient.of(hub.http().base())
                    .request("POST", "/verify?store=" + store.name())
                    .send()) {
                assertThat(first.header("Content-Type")).isEqualTo("application/x-ndjson");
                hub.http().post("/verify", "").refused(429, "is running");
            }
            String other = hub.store().name();
            Wait.untilAsserted(
                    () -> hub.http().post("/verify?store=" + other, "").is(200));
            holder.abortTransaction();
        }
    }

    private static CompletableFuture<Void> repeat(AtomicBoolean stop, IntConsumer round) {
        return CompletableFuture.runAsync(
                () -> IntStream.iterate(0, i -> !stop.get(), i -> i + 1).forEach(round),
                work -> new Thread(work).start());
    }

    /** Updates, deletions and changing links among 300 ids, and one id that is never written again. */
    private static String[] churn(int round) {
        return Stream.concat(
                        Stream.of(titled("once" + round, "once")),
                        IntStream.range(0, 30)
                                .mapToObj(i -> "{'id':'e" + (round * 7 + i) % 300 + "','deleted':" + (i % 9 == 0)
                                        + ",'refs':{'wod:sameas':'s" + round + "-" + i + "'}}"))
                .toArray(String[]::new);
    }

    private static DamageProducer damage(TestStore store, String dataset) {
        return new DamageProducer(hub.kafka(), hub.topicPrefix(), store, dataset);
    }

    private static VerifyRequest verify(TestStore store) {
        return MillraceClient.of(hub.http().base()).store(store.name()).verify();
    }

    private static JarProcess command(TestStore store, String flag) {
        JarProcess command = JarProcess.run("verify", "--url", hub.http().base(), "--store", store.name(), flag);
        command.awaitExit();
        return command;
    }

    private static Stream<JsonNode> ofType(String type, List<JsonNode> lines) {
        return lines.stream().filter(line -> line.get("type").asString().equals(type));
    }

    private static double metric(String name) {
        return hub.http()
                .get("/actuator/prometheus")
                .text()
                .lines()
                .filter(line -> line.startsWith("millrace_verify_" + name + " "))
                .mapToDouble(line -> Double.parseDouble(line.substring(line.indexOf(' '))))
                .findFirst()
                .orElseThrow();
    }

    private static String titled(String name, String title) {
        return "{'id':'" + name + "','props':{'wod:title':'" + title + "'}}";
    }

    private static Entity.Builder entity(String name, String title) {
        return Entity.builder(EX + name).text(Vocabulary.TITLE, title);
    }

    private static Entity linked(String name, String title) {
        return entity(name, title)
                .ref(Vocabulary.WOD_SAME_AS, EX + "fine")
                .ref(EX + "knows", EX + "bystander")
                .build();
    }

    /** The titles of the versions, newest first. */
    private static String history(TestStore store, String dataset, String name) {
        List<String> titles =
                store
                        .wod()
                        .get("/datasets/" + dataset + "/entities/history?expand=true&id=" + EX + name)
                        .entities()
                        .stream()
                        .map(version -> version.path(Vocabulary.TITLE).asString("deleted"))
                        .toList();
        return String.join(" ", titles);
    }

    private static List<String> cluster(TestStore store, String name) {
        return names(store.query("parts=true&sameas=both&subject=" + EX + name));
    }
}
