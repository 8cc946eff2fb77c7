package dev.millrace.acceptance.cluster;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import dev.millrace.acceptance.harness.JarProcess;
import dev.millrace.acceptance.harness.TestHttpClient;
import dev.millrace.acceptance.harness.TestResources;
import dev.millrace.acceptance.harness.TestResponse;
import dev.millrace.acceptance.harness.Wait;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.time.Instant;
import java.time.temporal.ChronoUnit;
import java.util.ArrayList;
import java.util.Base64;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;

/** A {@code serve --kafka} process. Clients reach it directly, and other nodes through its {@link NodeProxy}. */
public final class TestNode extends ServerProcess {
    private static final String ADMIN_SECRET = "the secret of the fault tests";

    /** Longer than the longest fault schedule plus any clock step. */
    private static final Duration TOKEN_LIFETIME = Duration.ofDays(1);

    private final Path data = TestResources.directory();
    private final List<String> flags = new ArrayList<>();
    private volatile int port = TestResources.port();
    private NodeProxy link = new NodeProxy(port);
    private Path jar = JarProcess.PATH;
    private FakeClock clock;

    TestNode(String name, String bootstrapServers) {
        super(name);
        flags.addAll(List.of("--kafka=" + bootstrapServers, "--token-seconds=" + TOKEN_LIFETIME.toSeconds()));
    }

    /** From the next start, runs this jar. */
    public TestNode use(Path otherJar) {
        jar = otherJar;
        return this;
    }

    public TestNode flags(String... more) {
        flags.addAll(List.of(more));
        return this;
    }

    /** From the next start, allows {@link #stepClock}. */
    public TestNode withFakeClock() {
        clock = new FakeClock();
        return this;
    }

    /** From the next start, uses another port and another node URL. Nothing listens on the old ones. */
    public void moveToNewAddress() throws IOException {
        link.close();
        port = TestResources.port();
        link = new NodeProxy(port);
    }

    /** Deletes its caches and its node id. The node must be stopped. */
    public void wipe() {
        Stream.of("views", "writer", "node-id").forEach(name -> TestResources.delete(data.resolve(name)));
    }

    /** Shifts its wall clock by this offset, and waits until the tokens that it issues show the shift. */
    public void stepClock(Duration offset) {
        clock.set(offset);
        Wait.untilAsserted(() -> {
            byte[] claims = Base64.getUrlDecoder().decode(signIn().split("\\.")[1]);
            assertThat(Instant.ofEpochSecond(
                            TestResponse.JSON.readTree(claims).get("iat").asLong()))
                    .isCloseTo(Instant.now().plus(offset), within(1, ChronoUnit.MINUTES));
        });
    }

    public NodeProxy link() {
        return link;
    }

    public String url() {
        return "http://127.0.0.1:" + port;
    }

    /** Its member id in Kafka's consumer groups. */
    String id() {
        try {
            return Files.readString(data.resolve("node-id")).strip();
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }

    /** A new admin token, which every node accepts. */
    String signIn() {
        return new TestHttpClient(url())
                .with("Content-Type", "application/x-www-form-urlencoded")
                .send(
                        "POST",
                        "/security/token",
                        "grant_type=client_credentials&client_id=admin&client_secret="
                                + TestHttpClient.encode(ADMIN_SECRET))
                .is(200)
                .json()
                .get("access_token")
                .asString();
    }

    @Override
    JarProcess run() {
        List<String> arguments = new ArrayList<>(
                List.of("serve", "--data=" + data, "--port=" + port, "--node-url=http://127.0.0.1:" + link.port()));
        arguments.addAll(flags);
        Map<String, String> environment = new HashMap<>(clock == null ? Map.of() : clock.environment());
        environment.put("MILLRACE_ADMIN_SECRET", ADMIN_SECRET);
        return jar.equals(JarProcess.PATH)
                ? new JarProcess("512m", environment, arguments)
                : new JarProcess(jar, "512m", environment, arguments);
    }

    @Override
    String readyMessage() {
        return "Try:";
    }
}
