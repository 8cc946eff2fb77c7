package dev.millrace.web.http;

import dev.millrace.platform.memory.LeasedTask;
import dev.millrace.platform.memory.MemoryBudget;
import dev.millrace.platform.memory.MemoryLease;
import dev.millrace.platform.runtime.InlineAttempt;
import dev.millrace.platform.runtime.SpoolFactory;
import dev.millrace.schemas.json.JsonOutput;
import java.time.Duration;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Executor;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;
import org.springframework.http.HttpHeaders;

/** Runs the work of one request under {@link MemoryLease}s, and moves its large responses out of the heap. */
public final class RequestExecutor {
    /** A response that has begun cannot become a 429, so it waits longer for memory. */
    private static final Duration STREAM_TIMEOUT = Duration.ofMinutes(15);

    private static final long FREE_RETAINED_BYTES = 16 << 10;

    private final MemoryBudget budget;
    private final SpoolFactory spools;
    private final RequestState state;
    private final MemoryLease.LeaseKind kind;
    private final String tenant;

    /** Requests of one {@code tenant} wait for memory one after another. */
    public RequestExecutor(
            MemoryBudget budget, SpoolFactory spools, RequestState state, MemoryLease.LeaseKind kind, String tenant) {
        this.budget = budget;
        this.spools = spools;
        this.state = state;
        this.kind = kind;
        this.tenant = tenant;
    }

    /** See {@link InlineAttempt}. Work that needs any of the budget is never done inline. */
    public @Nullable Reply attemptInline(Supplier<Reply> work) {
        try (MemoryLease lease = budget.open(kind, tenant)) {
            return InlineAttempt.attempt(() -> lease.call(() -> state.withMdc(work)));
        }
    }

    /** Runs work before the response has begun. It may run several times; see {@link LeasedTask}. */
    public <T> CompletableFuture<T> submit(Executor executor, Supplier<T> work) {
        return start(tenant, MemoryLease.WAIT_TIMEOUT, executor, work);
    }

    /** The same, for a step of a response that has begun. */
    public <T> CompletableFuture<T> continueResponse(Executor executor, Supplier<T> work) {
        // In a queue of their own. They outwait new requests, and would otherwise leave no turn for a large one.
        return start(tenant + "/steps", STREAM_TIMEOUT, executor, work);
    }

    private <T> CompletableFuture<T> start(String queue, Duration timeout, Executor executor, Supplier<T> work) {
        return new LeasedTask<>(budget, kind, queue, timeout, executor, () -> state.withMdc(work)).start();
    }

    /** Moves rendered bytes out of the heap. The caller closes the body. */
    public StreamedBody spool(JsonOutput out) {
        SpooledBody body = new SpooledBody(this, spools, null);
        return prepared(body, () -> body.add(out));
    }

    /**
     * Makes a handler's reply ready to be sent, under the handler's lease. It runs the writer's first step, so that an early
     * failure still gets its status and a short body its length.
     */
    public Reply prepare(Reply reply) {
        if (reply.body != null) {
            state.onEnd(reply.body::close);
        }
        StreamedBody.ChunkWriter writer = reply.writer;
        JsonOutput first = new JsonOutput(writer == null ? 0 : 1024);
        boolean more = writer != null && StreamedBody.fill(writer, first, StreamedBody.CHUNK_BYTES);
        MemoryLease.check();
        if (!more && reply.encoding == null && reply.bytes.length + first.size() <= StreamedBody.CHUNK_BYTES) {
            return writer == null
                    ? reply
                    : reply.withBytes(
                            reply.bytes.length == 0
                                    ? first.toBytes()
                                    : new JsonOutput()
                                            .raw(reply.bytes)
                                            .raw(first.toBytes())
                                            .toBytes());
        }
        InlineAttempt.abort();
        SpooledBody body = new SpooledBody(this, spools, more ? writer : null);
        prepared(body, () -> {
            body.add(reply.bytes);
            body.add(first);
            body.step();
            MemoryLease.check();
            long retained = MemoryLease.require().retained();
            if (retained > FREE_RETAINED_BYTES && body.hasMoreSteps()) {
                state.onEnd(budget.retain(retained));
            }
        });
        state.onEnd(body::close);
        if (reply.encoding != null) {
            return reply.withBody(reply.encoding.apply(body));
        }
        return reply.withBody(body)
                .header(HttpHeaders.CONTENT_LENGTH, writer == null ? Integer.toString(reply.bytes.length) : null);
    }

    private static StreamedBody prepared(SpooledBody body, Runnable fill) {
        try {
            fill.run();
            return body;
        } catch (RuntimeException | Error e) {
            body.close();
            throw e;
        }
    }
}
