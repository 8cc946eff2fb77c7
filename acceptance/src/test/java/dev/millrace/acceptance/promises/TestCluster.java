package dev.millrace.acceptance.promises;

import dev.millrace.acceptance.harness.Http;
import dev.millrace.acceptance.harness.Jar;
import dev.millrace.acceptance.harness.Scratch;
import dev.millrace.acceptance.harness.Wait;
import java.io.File;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.concurrent.ExecutionException;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.apache.kafka.clients.admin.Admin;

/**
 * {@code millrace cluster} with three brokers and three nodes. Each node reaches each broker through a listener and a
 * {@link Link} of its own, and is reached by the other nodes through one, so that it can be cut off from either.
 */
final class TestCluster implements AutoCloseable {
    static final int SIZE = 3;

    private static final String SECRET = "the secret of the fault tests";

    private final Path data = Scratch.directory();
    private final int port = Scratch.ports(SIZE + 1);
    private final int kafkaPort = Scratch.ports(2 * SIZE);
    private final List<List<Link>> kafkaLinks =
            Stream.<List<Link>>generate(ArrayList::new).limit(SIZE).toList();
    private final List<Link> nodeLinks = new ArrayList<>();
    private final Jar jar;
    private final Admin admin;
    private volatile String token;

    /** Each role is on at least two nodes, and two nodes each lack some. */
    TestCluster() {
        List<String> arguments =
                new ArrayList<>(List.of("cluster", "--data=" + data, "--port=" + port, "--kafka-port=" + kafkaPort));
        List.of("ingest,sync", "processor,query", "ingest,processor,query,sync")
                .forEach(roles -> arguments.add("--node=" + roles));
        IntStream.range(0, SIZE).forEach(broker -> arguments.addAll(brokerFlags(broker)));
        for (int node = 0; node < SIZE; node++) {
            nodeLinks.add(new Link(port + 1 + node));
            String kafka = kafkaLinks.get(node).stream()
                    .map(link -> "127.0.0.1:" + link.port())
                    .collect(Collectors.joining(","));
            for (String flag : List.of(
                    "--kafka=" + kafka,
                    "--node-url=http://127.0.0.1:" + nodeLinks.get(node).port(),
                    "--partitions=3")) {
                arguments.add("--flag=node-" + (node + 1) + ":" + flag);
            }
        }
        jar = new Jar("512m", Map.of("MILLRACE_ADMIN_SECRET", SECRET), arguments);
        jar.awaitOutput("Try:");
        admin = Admin.create(Map.of(
                "bootstrap.servers",
                IntStream.range(0, SIZE)
                        .mapToObj(i -> "127.0.0.1:" + (kafkaPort + i))
                        .collect(Collectors.joining(","))));
        signIn();
    }

    private List<String> brokerFlags(int broker) {
        String own = "PLAINTEXT://127.0.0.1:" + (kafkaPort + broker);
        StringBuilder listeners =
                new StringBuilder("listeners=" + own + ",CONTROLLER://127.0.0.1:" + (kafkaPort + SIZE + broker));
        StringBuilder advertised = new StringBuilder("advertised.listeners=" + own);
        StringBuilder protocols =
                new StringBuilder("listener.security.protocol.map=PLAINTEXT:PLAINTEXT,CONTROLLER:PLAINTEXT");
        for (int node = 0; node < SIZE; node++) {
            int listener = Scratch.port();
            Link link = new Link(listener);
            kafkaLinks.get(node).add(link);
            listeners.append(",NODE" + node + "://127.0.0.1:" + listener);
            advertised.append(",NODE" + node + "://127.0.0.1:" + link.port());
            protocols.append(",NODE" + node + ":PLAINTEXT");
        }
        return Stream.of(listeners, advertised, protocols, "num.network.threads=1")
                .map(setting -> "--flag=broker-" + (broker + 1) + ":--setting=" + setting)
                .toList();
    }

    /** Takes a new token through the entry port, as the last one expires during a long schedule. */
    void signIn() {
        Wait.untilAsserted(() -> token = new Http("http://127.0.0.1:" + port)
                .with("Content-Type", "application/x-www-form-urlencoded")
                .send(
                        "POST",
                        "/security/token",
                        "grant_type=client_credentials&client_id=admin&client_secret=" + Http.encode(SECRET))
                .is(200)
                .json()
                .get("access_token")
                .asString());
    }

    Http node(int index) {
        return new Http("http://127.0.0.1:" + (port + 1 + index)).with("Authorization", "Bearer " + token);
    }

    Admin admin() {
        return admin;
    }

    List<Link> kafkaLinks(int node) {
        return kafkaLinks.get(node);
    }

    Link nodeLink(int node) {
        return nodeLinks.get(node);
    }

    Path directory(String member) {
        return data.resolve(member);
    }

    void signal(String member, String signal) throws IOException {
        jar.signal(process(member), signal);
    }

    /** Ends a member by a signal, and keeps it down until {@link #release}. */
    void stop(String member, String signal) throws IOException {
        Files.createFile(directory(member).resolve("hold"));
        ProcessHandle process = process(member);
        jar.signal(process, signal);
        Wait.until("the end of " + member, () -> !process.isAlive());
    }

    void release(String member) throws IOException {
        Files.delete(directory(member).resolve("hold"));
    }

    private ProcessHandle process(String member) throws IOException {
        return ProcessHandle.of(Long.parseLong(
                        Files.readString(directory(member).resolve("pid")).strip()))
                .orElseThrow();
    }

    /** Waits until every node is ready and every replica is in sync. */
    void awaitWhole() {
        Wait.until("a whole cluster", () -> {
            try {
                return IntStream.range(0, SIZE)
                                .allMatch(node -> node(node).get("/health").status() == 200)
                        && admin
                                .describeTopics(admin.listTopics(new org.apache.kafka.clients.admin.ListTopicsOptions()
                                                .listInternal(true))
                                        .names()
                                        .get())
                                .allTopicNames()
                                .get()
                                .values()
                                .stream()
                                .flatMap(topic -> topic.partitions().stream())
                                .allMatch(partition -> partition.isr().size() == SIZE);
            } catch (UncheckedIOException | ExecutionException starting) {
                return false;
            }
        });
    }

    /** Keeps the members' logs where a failure can be looked into. */
    @Override
    public void close() throws IOException {
        admin.close(Duration.ZERO);
        jar.close();
        for (File member : data.toFile().listFiles(File::isDirectory)) {
            Path kept = Files.createDirectories(Path.of("target", "fault-logs")).resolve(member.getName() + ".log");
            Files.copy(member.toPath().resolve("log"), kept, java.nio.file.StandardCopyOption.REPLACE_EXISTING);
        }
        for (Link link : Stream.concat(nodeLinks.stream(), kafkaLinks.stream().flatMap(List::stream))
                .toList()) {
            link.close();
        }
    }
}
