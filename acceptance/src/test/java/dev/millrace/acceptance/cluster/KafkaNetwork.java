package dev.millrace.acceptance.cluster;

import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.function.Predicate;

/** The faults that all proxies of one Kafka cluster apply. */
public final class KafkaNetwork {
    /** A network partition: matching requests and the responses on their connections wait, as when packets are lost. */
    public final class Cut {
        private final Predicate<KafkaRequest> matcher;
        private final CompletableFuture<Void> mended = new CompletableFuture<>();
        private volatile boolean struck;

        private Cut(Predicate<KafkaRequest> matcher) {
            this.matcher = matcher;
        }

        /** Whether it has blocked any request. */
        public boolean struck() {
            return struck;
        }

        public void mend() {
            cuts.remove(this);
            mended.complete(null);
        }
    }

    private final List<Cut> cuts = new CopyOnWriteArrayList<>();
    private final List<RequestFault> faults = new CopyOnWriteArrayList<>();

    public RequestFault inject(RequestFault.Kind kind, Predicate<KafkaRequest> matcher) {
        RequestFault fault = new RequestFault(kind, matcher);
        faults.add(fault);
        return fault;
    }

    public Cut cut(Predicate<KafkaRequest> matcher) {
        Cut cut = new Cut(matcher);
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
        for (Cut cut : cuts) {
            if (cut.matcher.test(request)) {
                cut.struck = true;
                cut.mended.join();
            }
        }
    }

    /** Releases every blocked thread of the proxies. */
    void releaseAll() {
        cuts.forEach(Cut::mend);
        faults.forEach(RequestFault::release);
    }
}
