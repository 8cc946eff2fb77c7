package dev.millrace.acceptance.cluster;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import dev.millrace.acceptance.harness.Answer;
import dev.millrace.acceptance.harness.Http;
import dev.millrace.acceptance.harness.Jar;
import dev.millrace.acceptance.harness.Scratch;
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

/** A {@code serve --kafka} process. Clients reach it directly, and other nodes through its {@link Link}. */
public final class TestNode extends ServerProcess {
    private static final String ADMIN_SECRET = "the secret of the fault tests";

    /** Longer than the longest fault schedule plus any clock step. */
    private static final Duration TOKEN_LIFETIME = Duration.ofDays(1);

    private final Path data = Scratch.directory();
    private final List<String> flags = new ArrayList<>();
    private volatile int port = Scratch.port();
    private Link link = new Link(port);
    private Path jar = Jar.PATH;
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
        port = Scratch.port();
        link = new Link(port);
    }

    /** Deletes its caches and its node id. The node must be stopped. */
    public void wipe() {
        Stream.of("views", "writer", "node-id").forEach(name -> Scratch.delete(data.resolve(name)));
    }

    /** Shifts its wall clock by this offset, and waits until the tokens that it issues show the shift. */
    public void stepClock(Duration offset) {
        clock.set(offset);
        Wait.untilAsserted(() -> {
            byte[] claims = Base64.getUrlDecoder().decode(signIn().split("\\.")[1]);
            assertThat(Instant.ofEpochSecond(
                            Answer.JSON.readTree(claims).get("iat").asLong()))
                    .isCloseTo(Instant.now().plus(offset), within(1, ChronoUnit.MINUTES));
        });
    }

    public Link link() {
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
        return new Http(url())
                .with("Content-Type", "application/x-www-form-urlencoded")
                .send(
                        "POST",
                        "/security/token",
                        "grant_type=client_credentials&client_id=admin&client_secret=" + Http.encode(ADMIN_SECRET))
                .is(200)
                .json()
                .get("access_token")
                .asString();
    }

    @Override
    Jar run() {
        List<String> arguments = new ArrayList<>(
                List.of("serve", "--data=" + data, "--port=" + port, "--node-url=http://127.0.0.1:" + link.port()));
        arguments.addAll(flags);
        Map<String, String> environment = new HashMap<>(clock == null ? Map.of() : clock.environment());
        environment.put("MILLRACE_ADMIN_SECRET", ADMIN_SECRET);
        return jar.equals(Jar.PATH)
                ? new Jar("512m", environment, arguments)
                : new Jar(jar, "512m", environment, arguments);
    }

    @Override
    String readyMessage() {
        return "Try:";
    }
}
