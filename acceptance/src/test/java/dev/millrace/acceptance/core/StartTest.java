package dev.millrace.acceptance.core;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import dev.millrace.acceptance.harness.JarProcess;
import dev.millrace.acceptance.harness.TestHttpClient;
import dev.millrace.acceptance.harness.TestHub;
import dev.millrace.acceptance.harness.TestResources;
import dev.millrace.acceptance.harness.TestResponse;
import java.io.IOException;
import java.net.InetAddress;
import java.net.ServerSocket;
import java.net.Socket;
import java.util.List;
import java.util.Map;
import org.apache.kafka.clients.admin.Admin;
import org.apache.kafka.clients.admin.NewTopic;
import org.apache.kafka.clients.producer.KafkaProducer;
import org.apache.kafka.clients.producer.ProducerRecord;
import org.apache.kafka.common.header.internals.RecordHeader;
import org.apache.kafka.common.serialization.ByteArraySerializer;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

@Tag("core")
class StartTest {
    private final TestHub shared = TestHub.shared();

    private static void assertRefused(JarProcess jar, String... words) {
        assertThat(jar.awaitExit()).isNotZero();
        assertThat(jar.output().lines().toList())
                .singleElement()
                .asString()
                .startsWith("millrace: ")
                .contains(words);
    }

    private JarProcess onSharedBroker(String prefix) {
        return JarProcess.run(
                "serve", "--port=0", "--kafka=" + shared.kafka(), "--topic-prefix=" + prefix, "--partitions=1");
    }

    @Test
    void whatPreventsAStartIsOneLine() {
        int closed = TestResources.port();
        JarProcess unreachable = JarProcess.run("serve", "--port=0", "--kafka=127.0.0.1:" + closed);

        assertRefused(JarProcess.run("serve", "--port=" + shared.port()), "port " + shared.port(), "--port");
        assertRefused(
                JarProcess.run("serve", "--port=0", "--data=" + shared.data()),
                shared.data().toString(),
                "in use");
        assertRefused(JarProcess.run("serve", "--bind=0.0.0.0", "--port=" + shared.port()), "--insecure");
        assertRefused(
                new JarProcess(JarProcess.PATH, "256m", Map.of("MILLRACE_PORT", "eighty"), List.of("serve")),
                "--port",
                "eighty");
        assertRefused(unreachable, "cannot reach Kafka at 127.0.0.1:" + closed);
    }

    @Test
    void silentBootstrapServersDoNotPreventAStart() throws Exception {
        try (ServerSocket first = new ServerSocket(0, 50, InetAddress.getLoopbackAddress());
                ServerSocket second = new ServerSocket(0, 50, InetAddress.getLoopbackAddress());
                JarProcess node = JarProcess.run(
                        "serve",
                        "--port=0",
                        "--topic-prefix=silent.",
                        "--partitions=1",
                        "--kafka=127.0.0.1:%d,127.0.0.1:%d,%s"
                                .formatted(first.getLocalPort(), second.getLocalPort(), shared.kafka()))) {
            node.awaitOutput("Try:");

            assertThat(node.output()).doesNotContain("cannot reach Kafka");
        }
    }

    @Test
    void aTopicThatWouldLoseDataIsRefusedByItsSetting() throws Exception {
        try (Admin admin = Admin.create(Map.of("bootstrap.servers", shared.kafka()))) {
            admin.createTopics(List.of(new NewTopic("lossy.journal", 1, (short) 1)
                            .configs(Map.of("cleanup.policy", "compact,delete"))))
                    .all()
                    .get();
        }

        assertRefused(onSharedBroker("lossy."), "lossy.journal", "cleanup.policy=compact,delete");
    }

    @Test
    void aNewerFormatIsRefused() throws Exception {
        try (Admin admin = Admin.create(Map.of("bootstrap.servers", shared.kafka()));
                var producer = new KafkaProducer<>(
                        Map.<String, Object>of("bootstrap.servers", shared.kafka()),
                        new ByteArraySerializer(),
                        new ByteArraySerializer())) {
            admin.createTopics(List.of(
                            new NewTopic("newer.catalogue", 1, (short) 1).configs(Map.of("cleanup.policy", "compact"))))
                    .all()
                    .get();
            producer.send(new ProducerRecord<>(
                            "newer.catalogue",
                            0,
                            new byte[1],
                            new byte[1],
                            List.of(new RecordHeader("format", "2".getBytes(UTF_8)))))
                    .get();
        }

        assertRefused(onSharedBroker("newer."), "stored format 2", "newer release");
    }

    @Test
    void theDemoAnswersItsFirstRequestOnAnExistingClusterAndStopsCleanly() {
        shared.http()
                .post("/nodes", "{'@id':'urn:node:upstream','wod:endpoint':'https://node.example/'}")
                .is(201);
        TestHub demo = new TestHub(
                        "--kafka",
                        shared.kafka(),
                        "--topic-prefix",
                        "demo.",
                        "--partitions",
                        "2",
                        "--upstream-resolver",
                        shared.http().base())
                .environment("MILLRACE_DEMO", "1")
                .start();

        TestResponse first = new TestHttpClient("").get(demo.jar().output().split("'")[1]);

        assertThat(first.is(200).text()).contains("[\"Czechia\",\"Czech Republic\"]", "10.9");
        assertThat(demo.http().get("/nodes?id=urn:node:upstream").is(200).text())
                .contains("https://node.example/");
        demo.http().get("/nodes?id=urn:node:unknown").refused(404);
        demo.stop();
        assertThat(demo.jar().output().lines()).as("only the greeting").hasSize(5);
    }

    @ParameterizedTest
    @CsvSource({
        "rebound.example, , 403",
        "localhost, https://page.example, 403",
        "localhost, null, 403",
        "localhost:1, http://localhost:1, 200"
    })
    void aWebPageCannotReachAHubWithoutAuthentication(String host, String origin, int status) throws IOException {
        try (Socket socket = new Socket(InetAddress.getLoopbackAddress(), shared.port())) {
            String request = "GET /datasets HTTP/1.1\r\nHost: " + host + (origin == null ? "" : "\r\nOrigin: " + origin)
                    + "\r\n\r\n";
            socket.getOutputStream().write(request.getBytes(UTF_8));

            assertThat(new String(socket.getInputStream().readNBytes(12), UTF_8))
                    .isEqualTo("HTTP/1.1 " + status);
        }
    }
}
