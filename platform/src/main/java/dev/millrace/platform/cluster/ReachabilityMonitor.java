package dev.millrace.platform.cluster;

import static java.util.Objects.requireNonNull;

import dev.millrace.platform.log.HubTopics;
import dev.millrace.platform.log.KafkaClients;
import dev.millrace.platform.log.Watermarks;
import dev.millrace.platform.runtime.BackgroundLoop;
import dev.millrace.platform.runtime.Deadline;
import dev.millrace.platform.runtime.ThrottledLog;
import dev.millrace.platform.settings.NodeSettings;
import io.micrometer.core.instrument.Gauge;
import io.micrometer.core.instrument.MeterRegistry;
import java.time.Duration;
import java.util.HashMap;
import java.util.Locale;
import java.util.Map;
import java.util.Set;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Detects that other nodes cannot reach this one although Kafka can. The consumer groups would let it keep its writers
 * and shards, which nobody could call. So each node pings the others, and reports through Kafka which do not answer.
 *
 * <p>It is inactive with the embedded broker, where all nodes are on one machine.
 */
public final class ReachabilityMonitor implements AutoCloseable {
    private static final Logger LOG = LoggerFactory.getLogger(ReachabilityMonitor.class);
    private static final Duration STEP_INTERVAL = Duration.ofMillis(500);
    private static final Duration REPORT_INTERVAL = Duration.ofSeconds(2);
    private static final Duration REPORT_LIFETIME = Duration.ofMillis(KafkaClients.SESSION_TIMEOUT_MILLIS);

    /** The reports of all nodes must have had time to arrive. */
    private static final Duration WITHDRAW_DELAY = Duration.ofSeconds(2);

    /** A flapping link must not move partitions each time. */
    private static final Duration REJOIN_DELAY = Duration.ofSeconds(10);

    private record ReceivedReport(NodeReport report, Deadline expiry) {}

    private final NodeSettings settings;
    private final RpcClient client;

    private final Map<String, ReceivedReport> peers = new HashMap<>();
    private final Map<String, PeerProbe> probes = new HashMap<>();
    private final @Nullable BackgroundLoop loop;
    private Deadline nextReport = Deadline.after(Duration.ZERO);
    private Set<NodeSettings.NodeRole> toWithdraw = Set.of();
    private Deadline changeAllowed = Deadline.after(Duration.ZERO);
    private final ThrottledLog sharedUrlLog = new ThrottledLog(LOG);
    private volatile boolean misaddressed;
    private volatile Set<String> unreachable = Set.of();
    private volatile Set<String> reporting = Set.of();
    private volatile Set<NodeSettings.NodeRole> withdrawn = Set.of();

    public ReachabilityMonitor(
            NodeSettings settings,
            KafkaClients kafka,
            HubTopics topics,
            Watermarks watermarks,
            RpcClient client,
            MeterRegistry meters) {
        this.settings = settings;
        this.client = client;
        Gauge.builder("millrace.peers.unreachable", () -> unreachable.size())
                .description("Nodes that Kafka hears from, but that do not answer this node")
                .register(meters);
        Gauge.builder("millrace.withdrawn", () -> withdrawn.isEmpty() ? 0 : 1)
                .description("Whether this node has given up roles because other nodes cannot reach it")
                .register(meters);
        if (settings.embedded()) {
            this.loop = null;
        } else {
            NodesTopic reports = new NodesTopic(kafka, topics, watermarks, this::wake);
            this.loop = new BackgroundLoop("reachability", STEP_INTERVAL, () -> step(reports), reports::close);
            loop.start();
        }
    }

    private void wake() {
        requireNonNull(loop).wake();
    }

    /** Whether this node should leave the role's partitions to other nodes for now. */
    public boolean withdrawn(NodeSettings.NodeRole role) {
        return withdrawn.contains(role);
    }

    /** Whether this node has given up work to nodes that it cannot call itself. */
    public boolean cutOff() {
        return !withdrawn.isEmpty() && (misaddressed || !unreachable.isEmpty());
    }

    /** Whether each of these nodes is this one or sends reports. Nodes of release 1.0 send none. */
    public boolean allReport(Set<String> nodeUrls) {
        return nodeUrls.stream().allMatch(url -> url.equals(settings.nodeUrl()) || reporting.contains(url));
    }

    private void step(NodesTopic reports) {
        reports.takeReports()
                .forEach(
                        (node, report) -> peers.put(node, new ReceivedReport(report, Deadline.after(REPORT_LIFETIME))));
        peers.remove(settings.nodeId());
        peers.values().removeIf(received -> received.expiry.isExpired());
        Set<String> silent = probePeers();
        NodeReport own = new NodeReport(
                settings.nodeUrl(),
                settings.roles().stream().map(ReachabilityMonitor::name).collect(Collectors.toSet()),
                silent);
        if (nextReport.isExpired() || !silent.equals(unreachable)) {
            nextReport = Deadline.after(REPORT_INTERVAL);
            reports.send(settings.nodeId(), own);
        }
        if (!unreachable.containsAll(silent)) {
            LOG.warn("This node cannot reach {}; if that lasts, check the network and their --node-url", silent);
        }
        unreachable = silent;
        checkOwnUrl();
        decide(own);
    }

    /** This node's own URL is probed only if another reports it too, as after a configuration was copied. */
    private void checkOwnUrl() {
        PeerProbe shared = probes.get(settings.nodeUrl());
        if (shared != null) {
            sharedUrlLog.warn("Another node has the same URL as this one, " + settings.nodeUrl()
                    + "; give each its own --node-url");
        }
        misaddressed =
                shared != null && shared.nodeId() != null && !settings.nodeId().equals(shared.nodeId());
    }

    private Set<String> probePeers() {
        Set<String> urls =
                peers.values().stream().map(received -> received.report.url()).collect(Collectors.toSet());
        probes.keySet().retainAll(urls);
        reporting = urls;
        return urls.stream()
                .filter(url -> !probes.computeIfAbsent(url, unused -> new PeerProbe(client, url))
                        .isReachable())
                .collect(Collectors.toSet());
    }

    private void decide(NodeReport own) {
        WithdrawalRule rule = new WithdrawalRule(
                Stream.concat(Stream.of(own), peers.values().stream().map(ReceivedReport::report))
                        .toList());
        Set<NodeSettings.NodeRole> now = settings.roles().stream()
                .filter(role -> role != NodeSettings.NodeRole.QUERY
                        && (misaddressed ? hasPeerWith(role) : rule.shouldWithdraw(own, name(role))))
                .collect(Collectors.toSet());
        if (!now.equals(toWithdraw)) {
            toWithdraw = now;
            // With no other node left, nothing is gained by waiting.
            changeAllowed = Deadline.after(
                    peers.isEmpty() ? Duration.ZERO : now.containsAll(withdrawn) ? WITHDRAW_DELAY : REJOIN_DELAY);
        } else if (changeAllowed.isExpired() && !toWithdraw.equals(withdrawn)) {
            withdrawn = toWithdraw;
            LOG.warn(
                    "{}",
                    toWithdraw.isEmpty()
                            ? "This node takes up its roles again"
                            : "Other nodes cannot reach this one at " + own.url() + ", so it gives up the roles "
                                    + toWithdraw.stream()
                                            .map(ReachabilityMonitor::name)
                                            .sorted()
                                            .toList());
        }
    }

    private boolean hasPeerWith(NodeSettings.NodeRole role) {
        return peers.values().stream()
                .anyMatch(received -> received.report.roles().contains(name(role)));
    }

    private static String name(NodeSettings.NodeRole role) {
        return role.name().toLowerCase(Locale.ROOT);
    }

    @Override
    public void close() {
        if (loop != null) {
            loop.close();
        }
    }
}
