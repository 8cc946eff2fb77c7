package dev.millrace.acceptance.cluster;

import static org.assertj.core.api.Assertions.assertThat;

import dev.millrace.acceptance.harness.TestResources;
import dev.millrace.acceptance.harness.Wait;
import dev.millrace.platform.runtime.Threads;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.function.Function;
import java.util.function.ToIntFunction;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.apache.kafka.clients.admin.Admin;
import org.apache.kafka.clients.admin.ListTransactionsOptions;
import org.apache.kafka.clients.admin.NewPartitionReassignment;
import org.apache.kafka.clients.admin.TransactionState;
import org.apache.kafka.common.ElectionType;
import org.apache.kafka.common.KafkaFuture;
import org.apache.kafka.common.TopicPartition;

/**
 * One controller and some brokers, numbered from 1. Each broker has several client listeners, each behind a proxy, so that
 * a client with a listener of its own can be cut off alone. The brokers reach the controller through one more proxy, and
 * each other directly.
 */
public final class KafkaCluster implements AutoCloseable {
    private static final int CONTROLLER_ID = 100;
    private static final String CLUSTER_ID = "bWlsbHJhY2UtZmF1bHRzIQ";

    /** What a test may choose. */
    public static final class Builder {
        private final Map<String, String> settings = new HashMap<>();
        private int brokers = 3;
        private Integer transactionVersion = Integer.getInteger("millrace.transaction.version");

        public Builder brokers(int count) {
            brokers = count;
            return this;
        }

        /** A setting for the brokers and the controller. */
        public Builder setting(String name, String value) {
            settings.put(name, value);
            return this;
        }

        /** The level of the feature {@code transaction.version}. Kafka 3 has no such feature, and acts as below 2. */
        public Builder transactionVersion(int level) {
            transactionVersion = level;
            return this;
        }

        /** Starts the cluster with this number of client listeners. Its logs go to {@code target/fault-logs/NAME}. */
        public KafkaCluster start(String name, int listeners) {
            return new KafkaCluster(this, name, listeners);
        }
    }

    private final KafkaNetwork network = new KafkaNetwork();
    private final KafkaProxy controllerProxy = new KafkaProxy(network, KafkaRequest.CONTROLLER_LISTENER, CONTROLLER_ID);
    private final List<List<KafkaProxy>> proxiesByListener;
    private final List<Integer> directPorts;

    /** The controller, then the brokers, so that a broker's index is its id. */
    private final List<KafkaProcess> processes = new ArrayList<>();

    private final Path logDirectory;

    public static Builder builder() {
        return new Builder();
    }

    private KafkaCluster(Builder options, String name, int listeners) {
        logDirectory = Path.of("target", "fault-logs", name);
        directPorts =
                Stream.generate(TestResources::port).limit(options.brokers).toList();
        proxiesByListener = IntStream.range(0, listeners)
                .mapToObj(listener -> brokerIds()
                        .mapToObj(id -> new KafkaProxy(network, listener, id))
                        .toList())
                .toList();
        processes.add(new KafkaProcess("controller", settings(controllerSettings(), options)));
        brokerIds()
                .forEach(id -> processes.add(new KafkaProcess("broker-" + id, settings(brokerSettings(id), options))));

        List<String> format = new ArrayList<>(List.of("--cluster-id", CLUSTER_ID));
        if (options.transactionVersion != null && KafkaProcess.isAtLeast("4")) {
            format.addAll(List.of("--feature", "transaction.version=" + options.transactionVersion));
        } else if (options.transactionVersion != null) {
            assertThat(options.transactionVersion)
                    .as("transaction.version on Kafka 3")
                    .isLessThan(2);
        }
        KafkaProcess.format(processes, format);
        processes.forEach(KafkaProcess::launch);
        processes.forEach(KafkaProcess::awaitReady);
        awaitInSync();
    }

    private Map<String, String> settings(Map<String, String> own, Builder options) {
        String replicas = Integer.toString(Math.min(3, size()));
        String inSync = Integer.toString(Math.min(2, size()));
        Map<String, String> settings = new HashMap<>(own);
        settings.put("controller.listener.names", "CONTROLLER");
        settings.put("controller.quorum.voters", CONTROLLER_ID + "@" + controllerProxy.address());
        settings.put("broker.session.timeout.ms", "6000");
        settings.put("broker.heartbeat.interval.ms", "1000");
        settings.put("group.initial.rebalance.delay.ms", "0");
        settings.put("auto.leader.rebalance.enable", "false");
        settings.put("log.cleaner.dedupe.buffer.size", Integer.toString(8 << 20));
        settings.put("num.network.threads", "1");
        settings.put("min.insync.replicas", inSync);
        settings.put("transaction.state.log.min.isr", inSync);
        settings.put("default.replication.factor", replicas);
        for (String topic : List.of("offsets.topic", "transaction.state.log")) {
            settings.put(topic + ".replication.factor", replicas);
            settings.put(topic + ".num.partitions", "3");
        }
        settings.putAll(options.settings);
        return settings;
    }

    private Map<String, String> controllerSettings() {
        Map<String, String> settings = new HashMap<>(Map.of(
                "process.roles",
                "controller",
                "node.id",
                Integer.toString(CONTROLLER_ID),
                "listeners",
                "CONTROLLER://127.0.0.1:" + controllerProxy.targetPort()));
        // From 3.9 a broker follows the address that the controller advertises, whatever its own list of voters says.
        if (KafkaProcess.isAtLeast("3.9")) {
            settings.put("advertised.listeners", "CONTROLLER://" + controllerProxy.address());
        }
        return settings;
    }

    private Map<String, String> brokerSettings(int id) {
        StringBuilder bound = new StringBuilder("DIRECT://" + directAddress(id));
        StringBuilder advertised = new StringBuilder(bound);
        StringBuilder protocols = new StringBuilder("CONTROLLER:PLAINTEXT,DIRECT:PLAINTEXT");
        for (int listener = 0; listener < proxiesByListener.size(); listener++) {
            KafkaProxy proxy = proxiesByListener.get(listener).get(id - 1);
            bound.append(",CLIENT" + listener + "://127.0.0.1:" + proxy.targetPort());
            advertised.append(",CLIENT" + listener + "://" + proxy.address());
            protocols.append(",CLIENT" + listener + ":PLAINTEXT");
        }
        return Map.of(
                "process.roles", "broker",
                "node.id", Integer.toString(id),
                "listeners", bound.toString(),
                "advertised.listeners", advertised.toString(),
                "listener.security.protocol.map", protocols.toString(),
                "inter.broker.listener.name", "DIRECT");
    }

    public int size() {
        return directPorts.size();
    }

    public KafkaProcess broker(int id) {
        return processes.get(id);
    }

    public KafkaNetwork network() {
        return network;
    }

    /** The bootstrap servers of one client listener, counted from 0. */
    public String bootstrapServers(int listener) {
        return proxiesByListener.get(listener).stream().map(KafkaProxy::address).collect(Collectors.joining(","));
    }

    /** The address of a broker that bypasses the proxies. */
    public String directAddress(int id) {
        return "127.0.0.1:" + directPorts.get(id - 1);
    }

    /** Makes one admin call with a new client, which knows only what this broker tells it. */
    public <T> T admin(int broker, Function<Admin, KafkaFuture<T>> call) {
        Admin admin = Admin.create(Map.of("bootstrap.servers", directAddress(broker)));
        try {
            return Threads.result(call.apply(admin));
        } finally {
            admin.close(Duration.ZERO);
        }
    }

    /** The leader of every partition, as this broker sees it. */
    public Map<TopicPartition, Integer> leaders(int broker) {
        return probe(broker).leaders();
    }

    /** Moves the leadership of every partition to the chosen one of its replicas. */
    public void placeLeaders(ToIntFunction<TopicPartition> chosen) {
        awaitInSync();
        Map<TopicPartition, Optional<NewPartitionReassignment>> orders = new HashMap<>();
        Map<TopicPartition, Integer> wanted = new HashMap<>();
        probe(1).partitions().forEach(partition -> {
            int leader = chosen.applyAsInt(partition.topicPartition);
            List<Integer> replicas = partition.replicaIds.stream()
                    .sorted(Comparator.comparing(id -> id != leader))
                    .toList();
            orders.put(partition.topicPartition, Optional.of(new NewPartitionReassignment(replicas)));
            wanted.put(partition.topicPartition, leader);
        });
        admin(1, admin -> admin.alterPartitionReassignments(orders).all());
        electPreferredLeaders();
        Wait.untilAsserted(
                () -> brokerIds().forEach(id -> assertThat(leaders(id)).containsAllEntriesOf(wanted)));
    }

    /** Rebalances the leaders after a broker has returned. */
    public void electPreferredLeaders() {
        admin(1, admin -> admin.electLeaders(ElectionType.PREFERRED, null).partitions());
    }

    /**
     * Cuts one broker off from the controller only, and waits until the others lead its partitions. Asserts that it led
     * some, and still answers as their leader.
     */
    public KafkaNetwork.NetworkPartition depose(int id) {
        // These are the client ids of a broker's heartbeats and forwarded requests, and of its metadata fetches.
        Set<String> clientIds = Set.of(Integer.toString(id), "raft-client-" + id);
        KafkaNetwork.NetworkPartition cut = network.cut(request ->
                request.listener() == KafkaRequest.CONTROLLER_LISTENER && clientIds.contains(request.clientId()));
        Wait.until(
                "the controller to fence broker " + id,
                () -> brokerIds()
                        .filter(other -> other != id)
                        .allMatch(other -> !probe(other).liveBrokers().contains(id)
                                && !leaders(other).containsValue(id)));
        assertStillLeads(id);
        return cut;
    }

    /** Asserts that a deposed broker still acts as leader. */
    public void assertStillLeads(int id) {
        Map<TopicPartition, Integer> believed = new HashMap<>(leaders(id));
        believed.values().removeIf(leader -> leader != id);
        assertThat(believed.keySet())
                .as("the partitions that broker %d believes it leads", id)
                .isNotEmpty()
                .allMatch(probe(id)::answersAsLeader);
    }

    /** Waits until every broker sees all brokers, and every replica in sync. */
    public void awaitInSync() {
        Wait.until("every replica in sync", () -> {
            try {
                return brokerIds()
                        .mapToObj(this::probe)
                        .allMatch(probe -> probe.liveBrokers().size() == size()
                                && probe.partitions().stream()
                                        .allMatch(partition -> partition.leaderId.isPresent()
                                                && partition.inSyncReplicaIds.containsAll(partition.replicaIds)));
            } catch (UncheckedIOException starting) {
                return false;
            }
        });
    }

    /** Waits until every committed or aborted transaction has its markers written. */
    public void awaitNoTransactionEnding() {
        ListTransactionsOptions ending = new ListTransactionsOptions()
                .filterStates(List.of(TransactionState.PREPARE_COMMIT, TransactionState.PREPARE_ABORT));
        Wait.until(
                "the markers of all decided transactions",
                () -> admin(1, admin -> admin.listTransactions(ending).all()).isEmpty());
    }

    Path logDirectory() {
        return logDirectory;
    }

    private IntStream brokerIds() {
        return IntStream.rangeClosed(1, size());
    }

    private BrokerProbe probe(int id) {
        return new BrokerProbe(directPorts.get(id - 1));
    }

    @Override
    public void close() throws IOException {
        processes.forEach(KafkaProcess::kill);
        network.releaseAll();
        controllerProxy.close();
        for (KafkaProxy proxy : proxiesByListener.stream().flatMap(List::stream).toList()) {
            proxy.close();
        }
        for (KafkaProcess process : processes) {
            process.saveLog(logDirectory);
        }
    }
}
