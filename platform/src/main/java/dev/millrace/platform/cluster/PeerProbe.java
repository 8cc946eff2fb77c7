package dev.millrace.platform.cluster;

import dev.millrace.platform.runtime.Deadline;
import java.time.Duration;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import org.jspecify.annotations.Nullable;

/** Pings one other node. A single slow answer, as after a long garbage collection on either side, is not an outage. */
final class PeerProbe {
    private static final Duration PING_INTERVAL = Duration.ofSeconds(1);
    private static final Duration PING_TIMEOUT = Duration.ofSeconds(3);
    private static final Duration MIN_OUTAGE_DURATION = Duration.ofSeconds(5);
    private static final int MIN_FAILURES = 3;

    private final RpcClient client;
    private final String url;
    private @Nullable CompletableFuture<Optional<String>> ping;
    private @Nullable String nodeId;
    private Deadline nextPing = Deadline.after(Duration.ZERO);
    private Deadline outage = Deadline.after(MIN_OUTAGE_DURATION);
    private int failures;

    PeerProbe(RpcClient client, String url) {
        this.client = client;
        this.url = url;
    }

    /** Also sends the next ping when it is due, so it must be called often. It never blocks. */
    boolean isReachable() {
        if (ping != null && ping.isDone()) {
            failures = ping.isCompletedExceptionally() ? Math.min(failures + 1, MIN_FAILURES) : 0;
            outage = failures == 0 ? Deadline.after(MIN_OUTAGE_DURATION) : outage;
            nodeId = failures == 0 ? ping.join().orElse(null) : null;
            ping = null;
        }
        if (ping == null && nextPing.isExpired()) {
            nextPing = Deadline.after(PING_INTERVAL);
            ping = CompletableFuture.completedFuture(url).thenCompose(node -> client.ping(node, PING_TIMEOUT));
        }
        return failures < MIN_FAILURES || !outage.isExpired();
    }

    /** The id of the node that answered the last ping, or null. */
    @Nullable
    String nodeId() {
        return nodeId;
    }
}
