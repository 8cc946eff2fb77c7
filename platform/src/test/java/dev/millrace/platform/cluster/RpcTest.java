package dev.millrace.platform.cluster;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.millrace.platform.runtime.Spool;
import dev.millrace.platform.runtime.SpoolFactory;
import dev.millrace.schemas.problem.Problem;
import java.io.ByteArrayInputStream;
import java.io.InputStream;
import java.io.SequenceInputStream;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.function.Supplier;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.slf4j.MDC;

/** Calls go through the wire format to the server, without HTTP. */
class RpcTest {
    @RemoteService("Greeter")
    interface Greeter {
        @RemoteMethod("greet")
        String javaName(String name, Spool attachment);
    }

    private final NodeSecret secret = new NodeSecret();
    private final RpcClient client = new RpcClient(secret, null);
    private final NodeDirectory directory = new NodeDirectory("id", "http://node:1", () -> {
        throw new AssertionError("Kafka is not needed");
    });
    private final PlacementRegistry placements = new PlacementRegistry(directory, client);
    private final Placement<Greeter> greeters = placements.placement(Greeter.class, "a greeter", "group", "topic");
    private SpoolFactory spools;
    private RpcServer server;

    @BeforeEach
    void createServer(@TempDir Path spoolDirectory) {
        spools = new SpoolFactory(spoolDirectory, 64 << 20);
        server = new RpcServer(placements, secret, spools);
    }

    private Object call(String service, int partition, String method) {
        InputStream body = new SequenceInputStream(
                new ByteArrayInputStream(RpcProtocol.encodeArguments(new Object[] {"Ada", spools.create()})),
                new ByteArrayInputStream(new byte[3]));
        return RpcProtocol.decodeResult(
                new ByteArrayInputStream(server.serve(service, partition, method, body)), String.class);
    }

    @Test
    void aCallCarriesItsArgumentsAndItsSpool() {
        greeters.host(0, (name, attachment) -> name + attachment.length());
        assertThat(call("Greeter", 0, "greet")).isEqualTo("Ada3");
    }

    @Test
    void aPartitionOrServiceThatIsNotHostedHasMoved() {
        greeters.host(0, (name, attachment) -> name);
        assertThatThrownBy(() -> call("Greeter", 1, "greet")).isInstanceOf(PartitionMovedException.class);
        assertThatThrownBy(() -> call("Other", 0, "greet")).isInstanceOf(PartitionMovedException.class);
    }

    @Test
    void aMethodIsKnownOnlyByItsWireName() {
        greeters.host(0, (name, attachment) -> name);
        assertThatThrownBy(() -> call("Greeter", 0, "javaName")).hasMessageContaining("a release that lacks");
    }

    @Test
    void aProblemKeepsItsKindMessageAndDetails() {
        greeters.host(0, (name, attachment) -> {
            throw new Problem(Problem.Kind.CONFLICT, "taken", Map.of("by", name));
        });
        assertThatThrownBy(() -> call("Greeter", 0, "greet"))
                .hasMessage("taken")
                .isInstanceOfSatisfying(Problem.class, problem -> {
                    assertThat(problem.kind()).isEqualTo(Problem.Kind.CONFLICT);
                    assertThat(problem.details()).isEqualTo(Map.of("by", "Ada"));
                });
    }

    @Test
    void onlyAStatusThatProvesNoEffectAllowsARetry() {
        assertThat(RpcClient.failure(403, null)).isInstanceOf(PartitionMovedException.class);
        assertThat(RpcClient.failure(503, "application/problem+json")).isInstanceOf(PartitionMovedException.class);
        assertThat(RpcClient.failure(503, "text/html")).isInstanceOf(IllegalStateException.class);
        assertThat(RpcClient.failure(504, null)).isInstanceOf(IllegalStateException.class);
    }

    @Test
    void nobodyIsANodeUntilTheSecretIsKnown() {
        assertThat(server.isNode("none")).isFalse();
        assertThat(server.isNode(null)).isFalse();
        secret.readFrom(() -> "s3");
        assertThat(server.isNode("s3")).isTrue();
        assertThat(server.isNode("s")).isFalse();
    }

    @Test
    void aCallCarriesTheIdsOfTheCurrentRequest() {
        Supplier<Map<String, List<String>>> headers =
                () -> client.request("http://node:1", "Greeter", 0, "greet", new Object[0])
                        .headers()
                        .map();
        try (var id = MDC.putCloseable("requestId", "r1");
                var parent = MDC.putCloseable("traceparent", "00-a-b-01")) {
            assertThat(headers.get())
                    .containsEntry("X-Request-ID", List.of("r1"))
                    .containsEntry("traceparent", List.of("00-a-b-01"));
        }
        assertThat(headers.get()).containsOnlyKeys(RpcProtocol.SECRET_HEADER);
    }

    @Test
    void aClientIdGivesTheUrlEvenWithTheSuffixOfKafkaStreams() {
        assertThat(NodeDirectory.urlOf(directory.clientId() + "-StreamThread-1-consumer"))
                .isEqualTo("http://node:1");
        assertThat(NodeDirectory.urlOf("console-consumer")).isNull();
    }
}
