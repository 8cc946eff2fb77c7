package dev.millrace.sync.delivery;

import dev.millrace.platform.memory.MemoryLease;
import dev.millrace.platform.runtime.Deadline;
import dev.millrace.platform.runtime.Threads;
import dev.millrace.schemas.problem.Problem;
import dev.millrace.sync.feed.FeedCursor;
import dev.millrace.sync.log.TailReader;
import dev.millrace.web.http.Reply;
import dev.millrace.web.http.RequestExecutor;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Executor;
import java.util.concurrent.TimeUnit;
import java.util.function.Function;
import java.util.function.Supplier;

/** A request that found no changes. It waits without a thread until there is one or it times out. */
final class FeedLongPoll {
    /** Separate from the threads that replay, so that many replays cannot delay a live change. */
    private static final Executor EXECUTOR = Threads.pool("long-poll", 8);

    private final RequestExecutor executor;
    private final TailReader tail;
    private final Deadline deadline;
    private final Function<FeedCursor, FeedPageResponse> read;
    private final Function<FeedPageResponse, Reply> reply;
    private final Supplier<FeedPageResponse> restart;
    private final CompletableFuture<Reply> answer = new CompletableFuture<>();

    /** {@code restart} builds the page if the feed's datasets come to differ from those of its token. */
    FeedLongPoll(
            RequestExecutor executor,
            TailReader tail,
            Deadline deadline,
            Function<FeedCursor, FeedPageResponse> read,
            Function<FeedPageResponse, Reply> reply,
            Supplier<FeedPageResponse> restart) {
        this.executor = executor;
        this.tail = tail;
        this.deadline = deadline;
        this.read = read;
        this.reply = reply;
        this.restart = restart;
    }

    CompletableFuture<Reply> start(FeedCursor cursor) {
        cursor.awaitChange(tail)
                .completeOnTimeout(null, deadline.remaining().toNanos(), TimeUnit.NANOSECONDS)
                // Each attempt reads from a copy, as it may be interrupted half way.
                .thenCompose(woken -> executor.submit(EXECUTOR, () -> answer.isDone() || poll(cursor.copy())))
                .exceptionally(answer::completeExceptionally);
        return answer;
    }

    /** Returns whether it has answered. */
    private boolean poll(FeedCursor cursor) {
        FeedPageResponse page;
        try {
            cursor.extend(tail);
            cursor.source().check();
            page = read.apply(cursor);
            MemoryLease.check();
            if (page.empty() && !deadline.isExpired()) {
                start(cursor);
                return false;
            }
        } catch (Problem problem) {
            if (problem.kind() != Problem.Kind.NOT_FOUND) {
                throw problem;
            }
            page = restart.get();
        }
        return answer.complete(executor.prepare(reply.apply(page)));
    }
}
