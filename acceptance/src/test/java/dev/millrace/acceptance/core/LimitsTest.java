package dev.millrace.acceptance.core;

import static dev.millrace.acceptance.harness.TestStore.EX;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import dev.millrace.acceptance.harness.TestHttpClient;
import dev.millrace.acceptance.harness.TestHub;
import dev.millrace.acceptance.harness.TestResponse;
import dev.millrace.acceptance.harness.TestStore;
import dev.millrace.acceptance.harness.Wait;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.net.InetAddress;
import java.net.Socket;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.IntStream;
import java.util.zip.GZIPOutputStream;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;

/** Each stated limit, and the loss of Kafka, against a node with a heap of 512 MiB whose broker is another process. */
@org.junit.jupiter.api.TestMethodOrder(org.junit.jupiter.api.MethodOrderer.OrderAnnotation.class)
@Tag("core")
class LimitsTest {
    private static final TestHub BROKER =
            new TestHub("--no-fsync", "--roles", "ingest", "--broker-setting", "num.io.threads=4");
    private static final TestHub HUB =
            new TestHub("--kafka", BROKER.kafka(), "--topic-prefix", "limits.", "--partitions", "2").heap("512m");

    private final TestStore store = HUB.store("d");

    @BeforeAll
    static void start() {
        BROKER.start();
        HUB.start();
    }

    @AfterAll
    static void stop() {
        HUB.close();
        BROKER.close();
    }

    private void assertNothingStoredAndStillServing() {
        store.put("d", "{'id':'after'}");
        assertThat(store.changes("d", "").ids()).containsExactly(EX + "after");
    }

    private Socket upload(String headers, String start) throws IOException {
        Socket socket = new Socket(InetAddress.getLoopbackAddress(), HUB.port());
        socket.getOutputStream()
                .write(("POST /uda/" + store.name() + "/datasets/d/entities HTTP/1.1\r\nHost: localhost\r\n" + headers
                                + "\r\n\r\n" + start)
                        .getBytes(UTF_8));
        return socket;
    }

    private static String answer(Socket socket) throws IOException {
        try (socket) {
            return new String(socket.getInputStream().readAllBytes(), UTF_8);
        }
    }

    @Test
    void aBodyOfTwoGibibytesIsRefusedBeforeItIsSent() throws IOException {
        assertThat(answer(upload("Content-Length: " + (2L << 30), "[")))
                .startsWith("HTTP/1.1 413")
                .contains("max-request-bytes");
        assertNothingStoredAndStillServing();
    }

    @Test
    void aGzipBombIsRefused() throws IOException {
        ByteArrayOutputStream bomb = new ByteArrayOutputStream();
        byte[] spaces = gzip(" ".repeat(16 << 20));
        bomb.write(gzip("[{\"id\":\"urn:a\"},"));
        for (int i = 0; i < 200; i++) {
            bomb.write(spaces);
        }

        store.uda().send("POST", "/datasets/d/entities", bomb.toByteArray()).refused(413, "max-request-bytes");
        assertNothingStoredAndStillServing();
    }

    private static byte[] gzip(String text) throws IOException {
        ByteArrayOutputStream zipped = new ByteArrayOutputStream();
        try (GZIPOutputStream out = new GZIPOutputStream(zipped)) {
            out.write(text.getBytes(UTF_8));
        }
        return zipped.toByteArray();
    }

    @Test
    void whatIsTooDeepTooLongOrTooLargeIsRefusedByItsLimit() {
        String deep = "[".repeat(100_000) + "]".repeat(100_000);
        TestHttpClient uda = store.uda();

        uda.post("/datasets/d/entities", "{'id':'a','props':{'p':" + deep + "}}")
                .refused(400, "max-nesting");
        uda.post("/transactions", "{'d':" + deep + "}").refused(400, "max-nesting");
        uda.post("/datasets/d/entities", "{'id':'" + "a".repeat(9_000) + "'}").refused(400, "max-uri-bytes");
        uda.post("/datasets/d/entities", "{'id':'a','props':{'p':'" + "x".repeat(17 << 20) + "'}}")
                .refused(413, "max-entity-bytes");
        uda.post("/datasets/d/entities", "{'id':'a','props':{'p':[" + "1,".repeat(9 << 20) + "1]}}")
                .refused(413, "max-entity-bytes");
        uda.post(
                        "/datasets/d/entities",
                        "[{'id':'@context','namespaces':{'_':'" + EX + "x".repeat(8_000)
                                + "/'}},{'id':'a','refs':{'r':[" + "'a',".repeat(200_000) + "'a']}}]")
                .refused(413, "max-entity-bytes");
        assertNothingStoredAndStillServing();
    }

    @Test
    void anEntityAndAUriJustUnderTheirLimitsAreServed() {
        String id = "urn:" + "é".repeat(4_000);
        store.put("d", "{'id':'" + id + "','props':{'p':'" + "x".repeat(15 << 20) + "'}}");

        assertThat(store.query("subject=" + TestHttpClient.encode(id))
                        .is(200)
                        .response()
                        .body()
                        .length)
                .isGreaterThan(15 << 20);
        assertThat(store.changes("d", "").is(200).response().body().length).isGreaterThan(15 << 20);
    }

    @Test
    void aChainOfAHundredThousandIsStoredButNotResolvedInOneRead() {
        store.put(
                "d",
                IntStream.range(0, 100_000)
                        .mapToObj(i -> "{'id':'n" + i + "','refs':{'wod:sameas':'n" + (i + 1) + "'}}")
                        .toArray(String[]::new));
        Wait.until(
                "the views",
                () -> store.query("sameas=true&subject=" + EX + "n99990").status() == 200);

        store.query("sameas=both&subject=" + EX + "n500").refused(400, "max-cluster-members");
    }

    @Test
    void stalledUploadsAreCutOffWhileOthersGoOn() throws IOException {
        List<Socket> stalled = new ArrayList<>();
        for (int i = 0; i < 400; i++) {
            stalled.add(upload("Content-Length: 1000", "[{\"id\":\"urn:a\"},"));
        }

        assertNothingStoredAndStillServing();
        for (Socket socket : stalled) {
            assertThat(answer(socket)).startsWith("HTTP/1.1 408");
        }
    }

    /** Runs last, since other stores' writers may still be recovering when it ends. */
    @Test
    @org.junit.jupiter.api.Order(Integer.MAX_VALUE)
    void withKafkaDownNothingIsAcknowledgedAndTheHubRecovers() {
        store.put("d", "{'id':'before'}");
        // An eventual read sees the write only once the views have applied it. A consistent read waits for that.
        Wait.until("the views", () -> store.query("subject=" + EX + "before").status() == 200);
        BROKER.close();
        try {
            TestResponse refused = store.uda()
                    .post("/datasets/d/entities", TestStore.body("{'id':'before'}"))
                    .refused(503, "nothing was stored");
            assertThat(refused.header("Retry-After")).isNotNull();
            assertThat(store.query("consistency=eventual&subject=" + EX + "before")
                            .ids())
                    .hasSize(1);
        } finally {
            BROKER.start();
        }
        Wait.until(
                "a write",
                () -> store.uda()
                                .post("/datasets/d/entities", TestStore.body("{'id':'after'}"))
                                .status()
                        == 200);
        Wait.until("a read", () -> store.query("subject=" + EX + "after").status() == 200);
        assertThat(store.changes("d", "").ids()).containsExactly(EX + "before", EX + "after");
    }
}
