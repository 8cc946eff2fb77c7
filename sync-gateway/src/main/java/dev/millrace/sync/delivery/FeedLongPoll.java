package dev.millrace.sync.delivery;

import dev.millrace.platform.runtime.Deadline;
import dev.millrace.platform.runtime.RequestTrace;
import dev.millrace.platform.runtime.Threads;
import dev.millrace.schemas.problem.Problem;
import dev.millrace.sync.feed.FeedCursor;
import dev.millrace.sync.log.TailReader;
import dev.millrace.web.http.Reply;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Executor;
import java.util.concurrent.TimeUnit;
import java.util.function.Function;
import java.util.function.Supplier;

/** A request that found no changes. It waits without a thread until there is one or it times out. */
final class FeedLongPoll {
    /** Separate from the threads that replay, so that many replays cannot delay a live change. */
    private static final Executor EXECUTOR = Threads.pool("long-poll", 8);

    private final Executor executor = RequestTrace.current().propagateTo(EXECUTOR);
    private final TailReader tail;
    private final FeedCursor cursor;
    private final Deadline deadline;
    private final Function<FeedCursor, FeedPageResponse> read;
    private final Function<FeedPageResponse, Reply> reply;
    private final Supplier<FeedPageResponse> restart;
    private final CompletableFuture<Reply> answer = new CompletableFuture<>();

    /** {@code restart} builds the page if the feed's datasets come to differ from those of its token. */
    FeedLongPoll(
            TailReader tail,
            FeedCursor cursor,
            Deadline deadline,
            Function<FeedCursor, FeedPageResponse> read,
            Function<FeedPageResponse, Reply> reply,
            Supplier<FeedPageResponse> restart) {
        this.tail = tail;
        this.cursor = cursor;
        this.deadline = deadline;
        this.read = read;
        this.reply = reply;
        this.restart = restart;
    }

    CompletableFuture<Reply> start() {
        cursor.awaitChange(tail)
                .completeOnTimeout(null, deadline.remaining().toNanos(), TimeUnit.NANOSECONDS)
                .thenRunAsync(this::poll, executor);
        return answer;
    }

    private void poll() {
        if (answer.isDone()) {
            return;
        }
        try {
            cursor.extend(tail);
            cursor.source().check();
            FeedPageResponse page = read.apply(cursor);
            if (page.empty() && !deadline.isExpired()) {
                start();
            } else {
                answer.complete(reply.apply(page));
            }
        } catch (Problem problem) {
            answer.completeAsync(
                    () -> {
                        if (problem.kind() != Problem.Kind.NOT_FOUND) {
                            throw problem;
                        }
                        return reply.apply(restart.get());
                    },
                    executor);
        } catch (RuntimeException e) {
            answer.completeExceptionally(e);
        }
    }
}
