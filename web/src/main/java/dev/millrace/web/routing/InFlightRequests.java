package dev.millrace.web.routing;

import dev.millrace.platform.runtime.Deadline;
import dev.millrace.platform.runtime.Threads;
import dev.millrace.schemas.problem.Problem;
import dev.millrace.web.http.Reply;
import io.micrometer.core.instrument.MeterRegistry;
import java.time.Duration;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.atomic.AtomicInteger;
import reactor.core.publisher.Mono;

/** The requests that a stopping node waits for. Event streams never end, so they are not among them. */
public final class InFlightRequests {
    private final AtomicInteger count = new AtomicInteger();
    private final Set<CompletableFuture<Reply>> longPolls = ConcurrentHashMap.newKeySet();

    public InFlightRequests(MeterRegistry meters) {
        meters.gauge("millrace.requests.active", count);
    }

    /** Counts a request until the result is run, which may be done more than once. */
    public Runnable begin() {
        AtomicBoolean ended = new AtomicBoolean();
        count.incrementAndGet();
        return () -> {
            if (!ended.getAndSet(true)) {
                count.decrementAndGet();
            }
        };
    }

    @SuppressWarnings("CollectionUndefinedEquality") // Futures are compared by identity.
    Mono<Reply> await(CompletableFuture<Reply> longPoll) {
        longPolls.add(longPoll);
        longPoll.whenComplete((reply, failure) -> longPolls.remove(longPoll));
        return Mono.fromFuture(longPoll);
    }

    /** Waits until the requests have been received, handled and answered. Long polls are told to ask again. */
    public void drain(Duration timeout) {
        Deadline deadline = Deadline.after(timeout);
        while (count.get() > 0 && !deadline.isExpired()) {
            longPolls.forEach(poll -> poll.completeExceptionally(Problem.unavailable("this node is stopping")));
            Threads.sleep(Duration.ofMillis(10));
        }
    }
}
