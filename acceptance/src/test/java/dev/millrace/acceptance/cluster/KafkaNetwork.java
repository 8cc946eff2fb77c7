package dev.millrace.acceptance.cluster;

import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.function.Predicate;

/** The faults that all proxies of one Kafka cluster apply. */
public final class KafkaNetwork {
    /** A network partition: matching requests and the responses on their connections wait, as when packets are lost. */
    public final class NetworkPartition {
        private final Predicate<KafkaRequest> matcher;
        private final CompletableFuture<Void> mended = new CompletableFuture<>();
        private volatile boolean triggered;

        private NetworkPartition(Predicate<KafkaRequest> matcher) {
            this.matcher = matcher;
        }

        /** Whether it has blocked any request. */
        public boolean triggered() {
            return triggered;
        }

        public void heal() {
            cuts.remove(this);
            mended.complete(null);
        }
    }

    private final List<NetworkPartition> cuts = new CopyOnWriteArrayList<>();
    private final List<RequestFault> faults = new CopyOnWriteArrayList<>();

    public RequestFault inject(RequestFault.Kind kind, Predicate<KafkaRequest> matcher) {
        RequestFault fault = new RequestFault(kind, matcher);
        faults.add(fault);
        return fault;
    }

    public NetworkPartition cut(Predicate<KafkaRequest> matcher) {
        NetworkPartition cut = new NetworkPartition(matcher);
        cuts.add(cut);
        return cut;
    }

    /** The fault that applies to this request, or null. */
    RequestFault claim(KafkaRequest request) {
        for (RequestFault fault : faults) {
            if (!fault.caught.isDone() && fault.matcher.test(request) && fault.caught.complete(request)) {
                return fault;
            }
        }
        return null;
    }

    void awaitPassage(KafkaRequest request) {
        for (NetworkPartition cut : cuts) {
            if (cut.matcher.test(request)) {
                cut.triggered = true;
                cut.mended.join();
            }
        }
    }

    /** Releases every blocked thread of the proxies. */
    void releaseAll() {
        cuts.forEach(NetworkPartition::heal);
        faults.forEach(RequestFault::release);
    }
}
