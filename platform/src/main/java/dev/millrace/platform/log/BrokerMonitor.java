package dev.millrace.platform.log;

import static java.util.Objects.requireNonNull;

import dev.millrace.platform.runtime.Threads;
import java.time.Duration;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentHashMap;
import java.util.stream.Collectors;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Detects brokers that still respond although the cluster has dropped them, as after they lost the controller. Kafka's
 * clients get no error from such a broker, so they would wait on it forever: for records that it never receives, or in
 * a consumer group that it no longer coordinates.
 */
final class BrokerMonitor {
    private static final Logger LOG = LoggerFactory.getLogger(BrokerMonitor.class);
    private static final Duration PROBE_TIMEOUT = Duration.ofSeconds(1);

    private final ClusterMetadata metadata;
    private final KafkaClientConfig config;

    /** A broker in a clean shutdown is dropped just before it stops responding, so it takes two probes to be sure. */
    private Set<Integer> suspected = Set.of();

    private final Set<Integer> dropped = new HashSet<>();
    /** The bootstrap servers that have not answered since the start. Each costs a new client seconds, so they are left out. */
    private final Set<BrokerAddress> silent = ConcurrentHashMap.newKeySet();

    private boolean avoidingSilent;

    BrokerMonitor(ClusterMetadata metadata, KafkaClientConfig config) {
        this.metadata = metadata;
        this.config = config;
        silent.addAll(config.configuredBootstrap());
    }

    /** Asks every broker for its list of brokers, and returns whether a newly dropped one was found. */
    synchronized boolean probe() {
        for (BrokerAddress server : silent) {
            metadata.fetch(server, List.of()).thenRun(() -> silent.remove(server));
        }
        Map<Integer, Set<Integer>> listed = views();
        Set<Integer> unlisted = unlisted(listed);
        dropped.removeIf(broker -> listed.containsKey(broker) && !unlisted.contains(broker));
        boolean found = false;
        for (int broker : unlisted) {
            if (suspected.contains(broker) && dropped.add(broker)) {
                LOG.warn(
                        "The Kafka broker {} at {} still answers, but the cluster has dropped it. It may have lost the"
                                + " controller. This node reconnects to the other brokers",
                        broker,
                        metadata.brokers().get(broker));
                found = true;
            }
        }
        suspected = unlisted;
        // Clients that bootstrap from the other brokers never learn of a dropped one.
        config.bootstrapFrom(
                dropped.isEmpty()
                        ? answeringServers()
                        : listed.keySet().stream()
                                .filter(broker -> !dropped.contains(broker))
                                .map(metadata.brokers()::get)
                                .toList());
        return found;
    }

    /** Call it once the healthy servers have had time to answer, since a client keeps its bootstrap servers for good. */
    synchronized void avoidSilentServers() {
        avoidingSilent = true;
        if (dropped.isEmpty()) {
            config.bootstrapFrom(answeringServers());
        }
    }

    /** Empty, which means the configured servers, if all or none have answered. */
    private List<BrokerAddress> answeringServers() {
        return !avoidingSilent || silent.isEmpty()
                ? List.of()
                : config.configuredBootstrap().stream()
                        .filter(server -> !silent.contains(server))
                        .toList();
    }

    /** The probe at start-up, which avoids a dropped broker without waiting for a second probe. */
    synchronized void probeFirst() {
        Threads.awaitDone(
                CompletableFuture.anyOf(metadata.sample().stream()
                        .map(server -> metadata.fetch(server, List.of())
                                .exceptionallyCompose(failure -> new CompletableFuture<>()))
                        .toArray(CompletableFuture[]::new)),
                PROBE_TIMEOUT);
        suspected = Set.copyOf(metadata.brokers().keySet());
        probe();
    }

    /** For each broker that answers in time, the brokers that it lists. */
    private Map<Integer, Set<Integer>> views() {
        Map<Integer, Set<Integer>> listed = new ConcurrentHashMap<>();
        Threads.awaitDone(
                CompletableFuture.allOf(metadata.brokers().entrySet().stream()
                        .map(broker -> metadata.fetch(broker.getValue(), List.of())
                                .thenAccept(view -> listed.put(
                                        broker.getKey(),
                                        Set.copyOf(view.brokersById().keySet()))))
                        .toArray(CompletableFuture[]::new)),
                PROBE_TIMEOUT);
        return Map.copyOf(listed);
    }

    /**
     * The brokers that at least half of the others do not list, unless that is true of all. A dropped broker's own list
     * is out of date, so the broker that is missing from the most lists is excluded first.
     */
    static Set<Integer> unlisted(Map<Integer, Set<Integer>> listed) {
        Map<Integer, Set<Integer>> witnesses = new HashMap<>(listed);
        Set<Integer> unlisted = new HashSet<>();
        while (true) {
            Map<Long, List<Integer>> byAbsences = witnesses.keySet().stream()
                    .collect(Collectors.groupingBy(broker -> witnesses.entrySet().stream()
                            .filter(view -> !view.getKey().equals(broker)
                                    && !view.getValue().contains(broker))
                            .count()));
            long most = byAbsences.keySet().stream().max(Long::compare).orElse(0L);
            if (most == 0 || 2 * most < witnesses.size() - 1 || byAbsences.size() == 1) {
                return unlisted;
            }
            unlisted.addAll(requireNonNull(byAbsences.get(most)));
            witnesses.keySet().removeAll(unlisted);
        }
    }
}
