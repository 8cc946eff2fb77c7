package dev.millrace.acceptance.backup;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import dev.millrace.acceptance.harness.JarProcess;
import dev.millrace.acceptance.harness.TestHttpClient;
import dev.millrace.acceptance.harness.TestHub;
import dev.millrace.acceptance.harness.TestResponse;
import dev.millrace.acceptance.harness.TestStore;
import dev.millrace.acceptance.harness.Wait;
import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import java.util.zip.GZIPInputStream;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import tools.jackson.databind.JsonNode;

@Tag("backup")
class BackupTest {
    private static final long SEED = 6;

    private final TestHub hub = TestHub.shared();

    private static String command(TestHub hub, int status, String... arguments) {
        JarProcess jar = JarProcess.run(Stream.concat(
                        Stream.of(arguments), Stream.of("--url", hub.http().base()))
                .toArray(String[]::new));
        assertThat(jar.awaitExit()).as(jar::output).isEqualTo(status);
        return jar.output();
    }

    /** Restores over HTTP, and returns the final status. */
    private JsonNode restore(byte[] archive, boolean replace) {
        String path = hub.http().post("/restores", "").is(201).header("Location");
        hub.http().send("PUT", path, archive).is(200);
        hub.http().post(path + "?replace=" + replace, "").is(200);
        Wait.until(
                "the restore's end",
                () -> hub.http().get(path).json().path("status").asString().matches("completed|failed"));
        return hub.http().get(path).json();
    }

    private byte[] backup(TestStore store) {
        return hub.http()
                .get("/backup?store=" + store.name())
                .is(200)
                .response()
                .body();
    }

    /** Includes times and version numbers, but no etags: those contain the dataset's id, which a restore changes. */
    private static String history(TestStore store, String dataset, String id) {
        return store.wod()
                .get("/datasets/" + dataset + "/entities/history?id=" + TestHttpClient.encode(TestStore.EX + id))
                .entities()
                .toString()
                .replaceAll("\"@etag\":\"\\w+-", "");
    }

    @Test
    void anotherHubGetsEveryVersionFromAnArchiveLargerThanItsRequestLimit(@TempDir Path folder) throws IOException {
        TestStore store = hub.store("plain");
        store.uda()
                .post("/datasets/short", "{'partitions':3,'replayWindow':'1s'}")
                .is(200);
        store.uda().post("/datasets/forgetful", "{'history':false}").is(200);
        Random random = new Random(SEED);
        List<String> datasets = List.of("plain", "short", "forgetful");
        for (String dataset : datasets) {
            for (int round = 0; round < 3; round++) {
                store.put(
                        dataset,
                        IntStream.range(0, 400)
                                .mapToObj(i -> "{'id':'e" + i + "','props':{'n':" + random.nextLong()
                                        + ",'raw':{'a':[1.50]}}}")
                                .toArray(String[]::new));
            }
            store.put(dataset, "{'id':'e1','deleted':true}");
            store.putWod(dataset, "{'@id':'e2','mixed':[1,'<e3>'],'wod:sameas':'<e4>'}")
                    .is(200);
        }
        store.uda()
                .post(
                        "/jobs",
                        "{'id':'j','source':{'Type':'DatasetSource','Name':'plain'},'sink':{'Type':'DatasetSink','Name':'short'}}")
                .is(201);
        Path archive = folder.resolve("hub.ndjson.gz");
        command(hub, 0, "backup", archive.toString(), "--store", store.name());
        assertThat(Files.size(archive)).isGreaterThan(3 * 16_384);

        try (TestHub other = new TestHub("--no-fsync", "--max-request-bytes", "16384").start()) {
            assertThat(command(other, 0, "restore", archive.toString())).contains("3,606 versions in 3 datasets");
            TestStore copy = TestStore.on(other.http(), store.name());
            for (String dataset : datasets) {
                String listing = "/datasets/" + dataset + "/entities";
                assertThat(copy.uda().get(listing).json().get(0))
                        .isEqualTo(store.uda().get(listing).json().get(0));
                assertThat(copy.uda().get(listing).entities())
                        .hasSize(399)
                        .isEqualTo(store.uda().get(listing).entities());
                for (String id : List.of("e1", "e2", "e399")) {
                    assertThat(history(copy, dataset, id)).contains("@recorded").isEqualTo(history(store, dataset, id));
                }
            }
            assertThat(copy.changes("plain", "").entities())
                    .isEqualTo(store.changes("plain", "").entities());
            String cluster = "sameas=both&subject=" + TestStore.EX + "e4";
            assertThat(copy.query(cluster).text())
                    .contains("mixed")
                    .isEqualTo(store.query(cluster).text());
            assertThat(copy.wod()
                            .get("/datasets/short")
                            .json()
                            .path("partitions")
                            .asInt())
                    .isEqualTo(3);
            assertThat(copy.uda().get("/jobs/j").json().path("paused").asBoolean())
                    .isTrue();
            copy.put("plain", "{'id':'e399','props':{'n':0}}");
            assertThat(history(copy, "plain", "e399")).contains("\"@version\":4");

            // The whole hub is restored over itself, including the store that cannot be deleted.
            TestStore usual = TestStore.on(other.http(), "default");
            usual.uda().post("/datasets/d", "").is(200);
            usual.put("d", "{'id':'a','props':{}}");
            other.http()
                    .post("/provider/logins", "{'name':'x','type':'bearer','token':'hunter2'}")
                    .is(200);
            command(other, 0, "backup", archive.toString());
            try (InputStream lines = new GZIPInputStream(Files.newInputStream(archive))) {
                assertThat(new String(lines.readAllBytes(), UTF_8)).doesNotContain("hunter2", "secret");
            }
            usual.put("d", "{'id':'later','props':{}}");
            assertThat(command(other, 1, "restore", archive.toString())).contains("'default' is in use");
            command(other, 0, "restore", archive.toString(), "--replace");
            assertThat(TestStore.names(usual.changes("d", ""))).containsExactly("a");
        }
    }

    @Test
    void aTokenFromBeforeARestoreResetsTheFeed() {
        TestStore store = hub.store("d");
        store.put("d", "{'id':'a','props':{}}");
        byte[] archive = backup(store);
        store.put("d", "{'id':'b','props':{}}");
        String token = store.changes("d", "").token();
        assertThat(restore(archive, true).path("status").asString()).isEqualTo("completed");
        TestResponse page = store.changes("d", "&since=" + token);
        assertThat(page.header("universal-data-api-fullsync")).isEqualTo("true");
        assertThat(TestStore.names(page)).containsExactly("a");
    }

    @Test
    void aDamagedOrCutArchiveIsRefusedAndChangesNothing() throws IOException {
        TestStore store = hub.store("d");
        store.put("d", "{'id':'a','props':{'n':1}}", "{'id':'a','props':{'n':2}}");
        byte[] archive = backup(store);
        String token = store.changes("d", "").token();
        String text = new String(new GZIPInputStream(new ByteArrayInputStream(archive)).readAllBytes(), UTF_8);
        byte[] flipped = archive.clone();
        flipped[archive.length / 2] ^= 4;
        List<Map.Entry<byte[], String>> faults = List.of(
                Map.entry(Arrays.copyOf(archive, archive.length - 1), "cut short"),
                Map.entry(Arrays.copyOf(archive, archive.length / 2), "cut short"),
                Map.entry(flipped, "archive"),
                Map.entry(new byte[0], "empty"),
                Map.entry("[1]".getBytes(UTF_8), "not a whole archive"),
                Map.entry(text.substring(0, text.indexOf("{\"end\"")).getBytes(UTF_8), "cut short"),
                Map.entry(text.replaceFirst("\\{\"in\".*\n", "").getBytes(UTF_8), "counts other"),
                Map.entry(text.replace("\"format\":1", "\"format\":2").getBytes(UTF_8), "format 2"),
                Map.entry(text.replace("\"version\":2", "\"version\":1").getBytes(UTF_8), "out of order"));
        for (var fault : faults) {
            assertThat(restore(fault.getKey(), true).path("message").asString())
                    .contains(fault.getValue(), "nothing was restored");
            assertThat(store.changes("d", "").token()).isEqualTo(token);
        }
        assertThat(hub.http().get("/stores").text()).doesNotContain("restoring");
    }

    @Test
    void aBackupTakenDuringWritesSplitsNoTransaction() {
        TestStore store = hub.store("left", "right");
        AtomicBoolean writing = new AtomicBoolean(true);
        AtomicInteger written = new AtomicInteger();
        CompletableFuture<Void> writer = CompletableFuture.runAsync(() -> {
            while (writing.get()) {
                String entity = "[{'id':'urn:x:" + written.get() + "','props':{}}]";
                store.uda()
                        .post("/transactions", "{'left':" + entity + ",'right':" + entity + "}")
                        .is(200);
                written.incrementAndGet();
            }
        });
        Wait.until("some writes", () -> written.get() > 10 || writer.isDone());
        int acknowledged = written.get();
        byte[] archive = backup(store);
        writing.set(false);
        writer.join();
        assertThat(restore(archive, true).path("status").asString()).isEqualTo("completed");
        assertThat(store.changes("left", "").ids())
                .hasSizeGreaterThanOrEqualTo(acknowledged)
                .isEqualTo(store.changes("right", "").ids());
    }
}
