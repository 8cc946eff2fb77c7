package dev.millrace.acceptance.core;

import static dev.millrace.acceptance.harness.TestStore.EX;
import static dev.millrace.acceptance.harness.TestStore.names;
import static org.assertj.core.api.Assertions.assertThat;

import dev.millrace.acceptance.harness.JarProcess;
import dev.millrace.acceptance.harness.TestHttpClient;
import dev.millrace.acceptance.harness.TestResources;
import dev.millrace.acceptance.harness.TestStore;
import dev.millrace.acceptance.harness.Wait;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;

/** {@code millrace cluster}: three brokers and some nodes behind one port. */
@Tag("core")
class LocalClusterTest {
    private final Path data = TestResources.directory();
    private final int port = TestResources.ports(3);

    @Test
    @Timeout(480)
    void itServesThroughTheEntryPortAndStopsItsMembers() throws IOException {
        List<String> arguments = List.of(
                "cluster",
                "--data=" + data,
                "--port=" + port,
                "--kafka-port=" + TestResources.ports(6),
                "--node=ingest,sync",
                "--node=processor,query",
                "--flag=node-1:--partitions=2",
                "--flag=node-2:--partitions=2");
        try (JarProcess cluster = new JarProcess("512m", Map.of(), arguments)) {
            cluster.awaitOutput("Try:");
            TestHttpClient entry = new TestHttpClient("http://127.0.0.1:" + port);
            entry.get("/stores").is(401);
            TestHttpClient admin = entry.with("Authorization", "Bearer " + signIn(entry));

            TestStore store = TestStore.create(admin, "store", "people");
            Wait.untilAsserted(() -> store.put("people", "{'id':'ada'}"));

            Wait.untilAsserted(() -> {
                assertThat(names(store.changes("people", ""))).containsExactly("ada");
                assertThat(names(store.query("subject=" + EX + "ada"))).containsExactly("ada");
            });
            List<ProcessHandle> members = cluster.process().children().toList();
            assertThat(members).hasSize(5);
            cluster.process().destroy();
            Wait.until("the end of every member", () -> members.stream().noneMatch(ProcessHandle::isAlive));
        }
    }

    private String signIn(TestHttpClient entry) throws IOException {
        String secret = Files.readString(data.resolve("admin-secret")).strip();
        return entry.with("Content-Type", "application/x-www-form-urlencoded")
                .send(
                        "POST",
                        "/security/token",
                        "grant_type=client_credentials&client_id=admin&client_secret=" + secret)
                .is(200)
                .json()
                .get("access_token")
                .asString();
    }
}
