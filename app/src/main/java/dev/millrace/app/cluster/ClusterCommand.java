package dev.millrace.app.cluster;

import static java.util.Objects.requireNonNull;

import dev.millrace.app.cli.Ports;
import dev.millrace.platform.runtime.Threads;
import dev.millrace.schemas.problem.Problem;
import java.io.IOException;
import java.net.InetAddress;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.PosixFilePermissions;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.UUID;
import java.util.concurrent.Callable;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;

/** {@code millrace cluster}: the topology of {@code docker-compose.yml}, as local processes on loopback. */
@Command(
        name = "cluster",
        description =
                "Runs three Kafka brokers and a node for each role on this machine, behind one port, with authentication on.",
        sortOptions = false)
public final class ClusterCommand implements Callable<Integer> {
    private static final String SECRET_VARIABLE = "MILLRACE_ADMIN_SECRET";

    @Option(
            names = "--port",
            paramLabel = "PORT",
            description = "The entry port. The nodes take those after it. Default: 8080.")
    private int port = 8080;

    @Option(
            names = "--kafka-port",
            paramLabel = "PORT",
            description = "The first of the brokers' six ports. Default: 9092.")
    private int kafkaPort = 9092;

    @Option(
            names = "--data",
            paramLabel = "DIR",
            description = "Holds a directory for each member. Default: ./millrace-cluster.")
    private Path data = Path.of("millrace-cluster");

    @Option(
            names = "--node",
            paramLabel = "ROLES",
            description = "One node with these roles, such as ingest,sync. Repeatable. Default: a node for each role.")
    private List<String> roles = new ArrayList<>();

    @Option(
            names = "--flag",
            paramLabel = "MEMBER:FLAG",
            description = "A further flag for one member, such as node-1:--partitions=3. Repeatable.")
    private List<String> flags = new ArrayList<>();

    private final List<ClusterProcess> brokers = new ArrayList<>();
    private final List<ClusterProcess> nodes = new ArrayList<>();

    @Override
    public Integer call() throws IOException {
        List<String> nodeRoles = roles.isEmpty() ? List.of("ingest", "processor", "query", "sync") : roles;
        InetAddress loopback = InetAddress.getLoopbackAddress();
        IntStream.rangeClosed(port, port + nodeRoles.size())
                .forEach(wanted -> Ports.free(loopback, wanted == 0 ? -1 : wanted, "--port"));
        IntStream.range(kafkaPort, kafkaPort + 2 * ClusterBrokerCommand.BROKERS)
                .forEach(wanted -> Ports.free(loopback, wanted == 0 ? -1 : wanted, "--kafka-port"));
        String kafka = IntStream.range(0, ClusterBrokerCommand.BROKERS)
                .mapToObj(i -> "127.0.0.1:" + (kafkaPort + i))
                .collect(Collectors.joining(","));
        String url = "http://127.0.0.1:" + port;
        Path secretFile = data.toAbsolutePath().resolve("admin-secret");
        Map<String, String> environment = Map.of(
                SECRET_VARIABLE,
                System.getenv(SECRET_VARIABLE) != null ? System.getenv(SECRET_VARIABLE) : secret(secretFile));
        for (int i = 1; i <= ClusterBrokerCommand.BROKERS; i++) {
            brokers.add(member(
                    "broker-" + i,
                    Map.of(),
                    "cluster-broker",
                    "--directory=",
                    "--number=" + i,
                    "--first-port=" + kafkaPort));
        }
        for (int i = 1; i <= nodeRoles.size(); i++) {
            nodes.add(member(
                    "node-" + i,
                    environment,
                    "serve",
                    "--data=",
                    "--port=" + (port + i),
                    "--public-url=" + url,
                    "--kafka=" + kafka,
                    "--roles=" + nodeRoles.get(i - 1)));
        }
        Runtime.getRuntime().addShutdownHook(new Thread(this::stop));
        start(brokers, ClusterBrokerCommand.READY);
        start(nodes, "Millrace is ready");
        LocalLoadBalancer loadBalancer = new LocalLoadBalancer(
                IntStream.rangeClosed(port + 1, port + nodes.size()).boxed().toList());
        loadBalancer.listen(port);
        System.out.println("A Millrace cluster is ready at " + url);
        System.out.println("  Data:   " + secretFile.getParent() + " (each member's log and pid are in its directory)");
        System.out.println("  Kafka:  " + kafka);
        System.out.println("  Try:    curl -u \"admin:"
                + (System.getenv(SECRET_VARIABLE) != null ? "$" + SECRET_VARIABLE : "$(cat '" + secretFile + "')")
                + "\" -d grant_type=client_credentials " + url + "/security/token");
        while (true) {
            Threads.sleep(Duration.ofMillis(500));
            Stream.concat(brokers.stream(), nodes.stream()).forEach(ClusterProcess::keepRunning);
            loadBalancer.checkHealth();
        }
    }

    private ClusterProcess member(
            String name,
            Map<String, String> environment,
            String command,
            String directoryFlag,
            String... extraArguments) {
        Path directory = data.toAbsolutePath().resolve(name);
        List<String> arguments = new ArrayList<>(List.of(command, directoryFlag + directory));
        arguments.addAll(List.of(extraArguments));
        flags.stream()
                .filter(flag -> flag.startsWith(name + ":"))
                .forEach(flag -> arguments.add(flag.substring(name.length() + 1)));
        return new ClusterProcess(name, directory, arguments, environment);
    }

    private static void start(List<ClusterProcess> members, String ready) {
        members.forEach(ClusterProcess::keepRunning);
        members.forEach(member -> member.awaitOutput(ready));
    }

    /** Created at the first start, and readable only by its owner. */
    private static String secret(Path file) {
        try {
            if (!Files.exists(file)) {
                Files.createDirectories(requireNonNull(file.getParent()));
                if (file.getFileSystem().supportedFileAttributeViews().contains("posix")) {
                    Files.createFile(
                            file, PosixFilePermissions.asFileAttribute(PosixFilePermissions.fromString("rw-------")));
                }
                Files.writeString(file, UUID.randomUUID().toString());
            }
            return Files.readString(file).strip();
        } catch (IOException e) {
            throw Problem.invalid("cannot keep the admin secret in " + file + " ("
                    + e.getClass().getSimpleName() + "); choose another --data");
        }
    }

    /**
     * The timeout for brokers is short: the last to stop have lost their quorum and would wait for it, though their
     * logs are safe.
     */
    private void stop() {
        ClusterProcess.stop(nodes, Duration.ofSeconds(6));
        ClusterProcess.stop(brokers, Duration.ofSeconds(3));
    }
}
