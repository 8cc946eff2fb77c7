package dev.millrace.web.quota;

import static java.util.Objects.requireNonNull;

import dev.millrace.schemas.problem.Problem;
import dev.millrace.web.http.ProblemExceptionHandler;
import dev.millrace.web.http.StreamedBody;
import io.github.bucket4j.Bucket;
import io.github.bucket4j.ConsumptionProbe;
import io.github.bucket4j.EstimationProbe;
import io.github.bucket4j.TimeMeter;
import java.time.Duration;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/**
 * One client's use of its quota on this node. Each rate has a token bucket that holds one second's worth. The size of a
 * body is not known in advance, so bytes may be overdrawn, and the client then waits until the debt is paid.
 */
public final class ClientUsage {
    private final Quota quota;
    private final @Nullable Bucket requests;
    private final @Nullable Bucket bytes;
    private final AtomicLong streams;
    private final Consumer<String> onRefusal;

    /** {@code streams} is shared with the client's earlier usage, whose streams may still be open. */
    ClientUsage(Quota quota, AtomicLong streams, TimeMeter time, Consumer<String> onRefusal) {
        this.quota = quota;
        this.requests = bucket(requireNonNull(quota.requestsPerSecond()), time);
        this.bytes = bucket(requireNonNull(quota.bytesPerSecond()), time);
        this.streams = streams;
        this.onRefusal = onRefusal;
    }

    private static @Nullable Bucket bucket(long perSecond, TimeMeter time) {
        return perSecond == 0
                ? null
                : Bucket.builder()
                        .withCustomTimePrecision(time)
                        .addLimit(limit -> limit.capacity(perSecond).refillGreedy(perSecond, Duration.ofSeconds(1)))
                        .build();
    }

    Quota quota() {
        return quota;
    }

    AtomicLong streams() {
        return streams;
    }

    /** Whether it can be forgotten: it has no open stream and no debt. */
    boolean isIdle() {
        return streams.get() == 0 && (bytes == null || bytes.getAvailableTokens() > 0);
    }

    /** Counts a request, or refuses it with 429. */
    public void admit() {
        EstimationProbe credit = bytes == null ? null : bytes.estimateAbilityToConsume(1);
        if (credit != null && !credit.canBeConsumed()) {
            throw refusal(
                    "bytes-per-second", quota.bytesPerSecond() + " bytes per second", credit.getNanosToWaitForRefill());
        }
        ConsumptionProbe taken = requests == null ? null : requests.tryConsumeAndReturnRemaining(1);
        if (taken != null && !taken.isConsumed()) {
            throw refusal(
                    "requests-per-second",
                    quota.requestsPerSecond() + " requests per second",
                    taken.getNanosToWaitForRefill());
        }
    }

    /** Counts bytes in either direction, and returns the nanoseconds until the client is within its quota again. */
    public long transfer(long count) {
        return bytes == null || count == 0 ? 0 : bytes.consumeIgnoringRateLimits(count);
    }

    /** Counts an event stream or a waiting long poll until the result is run, or refuses it with 429. */
    public Runnable openStream() {
        long limit = requireNonNull(quota.streams());
        if (streams.incrementAndGet() > limit && limit > 0) {
            streams.decrementAndGet();
            throw refusal("streams", limit + " open streams", 0);
        }
        return streams::decrementAndGet;
    }

    /** A response that has begun cannot become a 429, so it is slowed to the quota. */
    public StreamedBody paced(StreamedBody body) {
        return bytes == null
                ? body
                : new StreamedBody() {
                    private long delayNanos;

                    @Override
                    public CompletableFuture<Optional<byte[]>> next() {
                        return new CompletableFuture<Boolean>()
                                .completeOnTimeout(true, delayNanos, TimeUnit.NANOSECONDS)
                                .thenComposeAsync(due -> body.next(), BLOCKING_EXECUTOR)
                                .thenApply(chunk -> {
                                    delayNanos = transfer(
                                            chunk.map(sent -> sent.length).orElse(0));
                                    return chunk;
                                });
                    }

                    @Override
                    public void close() {
                        body.close();
                    }
                };
    }

    private Problem refusal(String name, String allowance, long waitNanos) {
        onRefusal.accept(name);
        return new Problem(
                Problem.Kind.OVERLOADED,
                "this client has used its quota of " + allowance + "; nothing was stored",
                Map.of(
                        "limit",
                        "quota-" + name,
                        ProblemExceptionHandler.RETRY_AFTER_DETAIL,
                        TimeUnit.NANOSECONDS.toSeconds(waitNanos) + 1));
    }
}
